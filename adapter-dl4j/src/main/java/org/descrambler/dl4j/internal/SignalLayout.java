package org.descrambler.dl4j.internal;

import java.util.List;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.conf.CNN2DFormat;
import org.deeplearning4j.nn.conf.RNNFormat;
import org.deeplearning4j.nn.conf.layers.Convolution1DLayer;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;

/** Where a layer's signals have their neurons. */
enum SignalLayout {
  /** A row for each sample. */
  ROWS,
  /** Samples x neurons x steps or pixels. */
  NEURONS_FIRST,
  /** Samples x steps or pixels x neurons. */
  NEURONS_LAST;

  static SignalLayout of(Layer layer) {
    if (layer instanceof RnnOutputLayer steps) return of(steps.getRnnDataFormat());
    if (layer instanceof Convolution1DLayer line) return of(line.getRnnDataFormat());
    if (layer instanceof ConvolutionLayer image)
      return image.getCnn2dDataFormat() == CNN2DFormat.NHWC ? NEURONS_LAST : NEURONS_FIRST;
    return ROWS;
  }

  private static SignalLayout of(@Nullable RNNFormat format) {
    return format == RNNFormat.NWC ? NEURONS_LAST : NEURONS_FIRST;
  }

  /** A copy with a row for each position, one sample after another. */
  INDArray rows(INDArray signal, List<INDArray> used) {
    if (this == ROWS) return signal;
    int neurons = this == NEURONS_FIRST ? 1 : signal.rank() - 1;
    IntStream positions = IntStream.range(0, signal.rank()).filter(axis -> axis != neurons);
    INDArray ordered =
        signal.permute(IntStream.concat(positions, IntStream.of(neurons)).toArray()).dup('c');
    used.add(ordered);
    return ordered.reshape('c', signal.length() / signal.size(neurons), signal.size(neurons));
  }
}
