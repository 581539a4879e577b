package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.deeplearning4j.nn.conf.CNN2DFormat;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.RNNFormat;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.BaseRecurrentLayer;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.Convolution1DLayer;
import org.deeplearning4j.nn.conf.layers.Convolution3D;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.EmbeddingLayer;
import org.deeplearning4j.nn.conf.layers.EmbeddingSequenceLayer;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.recurrent.Bidirectional;
import org.deeplearning4j.nn.conf.layers.recurrent.TimeDistributed;
import org.deeplearning4j.nn.conf.layers.wrapper.BaseWrapperLayer;
import org.deeplearning4j.nn.conf.preprocessor.CnnToFeedForwardPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.FeedForwardToCnnPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.RnnToFeedForwardPreProcessor;
import org.deeplearning4j.preprocessors.ReshapePreprocessor;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.jspecify.annotations.Nullable;

/** A DL4J configuration does not keep its input types, so they are read from the first layers. */
record InputShapes(String name, ElementType type, List<Vertex> vertices) {
  private static final long FREE = Input.FREE;
  private static final int LARGEST_SIDE = 1024;

  Input input() {
    Set<String> reached = new HashSet<>(Set.of(name));
    for (Vertex vertex : vertices) {
      if (!reached.containsAll(vertex.inputs())) continue;
      Layer layer = vertex.inner();
      while (layer instanceof BaseWrapperLayer || layer instanceof Bidirectional)
        layer =
            layer instanceof BaseWrapperLayer wrapper
                ? wrapper.getUnderlying()
                : ((Bidirectional) layer).getFwd();
      long width =
          layer instanceof FeedForwardLayer fed
                  && !(layer instanceof BatchNormalization)
                  && fed.getNIn() > 0
              ? fed.getNIn()
              : FREE;
      InputPreProcessor first = vertex.preprocessor();
      if (first instanceof ReshapePreprocessor reshape) return reshaped(reshape);
      if (first instanceof FeedForwardToCnnPreProcessor flat)
        return shaped(flat.getNumChannels() * flat.getInputHeight() * flat.getInputWidth());
      if (first instanceof CnnToFeedForwardPreProcessor image)
        return image(
            image.getFormat(),
            image.getNumChannels(),
            image.getInputHeight(),
            image.getInputWidth());
      if (first instanceof RnnToFeedForwardPreProcessor steps)
        return sequence(steps.getRnnDataFormat(), width);
      if (layer instanceof EmbeddingSequenceLayer) return Input.of(name, ElementType.INT64, FREE);
      if (layer instanceof EmbeddingLayer) return Input.of(name, ElementType.INT64, 1);
      if (layer instanceof BaseRecurrentLayer recurrent)
        return sequence(recurrent.getRnnDataFormat(), width);
      if (layer instanceof Convolution1DLayer convolution)
        return sequence(convolution.getRnnDataFormat(), width);
      if (layer instanceof Convolution3D volume)
        return volume.getDataFormat() == Convolution3D.DataFormat.NDHWC
            ? shaped(FREE, FREE, FREE, width)
            : shaped(width, FREE, FREE, FREE);
      if (layer instanceof ConvolutionLayer convolution)
        return convolved(convolution.getCnn2dDataFormat(), width);
      if (vertex.layer() instanceof TimeDistributed) return sequence(RNNFormat.NCW, width);
      if (width != FREE) return shaped(width);
      reached.add(vertex.name());
    }
    return shaped(FREE);
  }

  private Input shaped(long... shape) {
    return Input.of(name, type, shape);
  }

  private Input reshaped(ReshapePreprocessor reshape) {
    LongStream lengths =
        Arrays.stream(reshape.getInputShape()).skip(reshape.isHasMiniBatchDimension() ? 1 : 0);
    return shaped(lengths.map(length -> length > 0 ? length : FREE).toArray());
  }

  private Input sequence(@Nullable RNNFormat format, long width) {
    return format == RNNFormat.NWC ? shaped(FREE, width) : shaped(width, FREE);
  }

  private Input image(@Nullable CNN2DFormat format, long channels, long height, long width) {
    return format == CNN2DFormat.NHWC
        ? shaped(height, width, channels)
        : shaped(channels, height, width);
  }

  /**
   * Strides let several sizes fit, so height and width stay free; the smallest that fit are
   * typical.
   */
  private Input convolved(@Nullable CNN2DFormat format, long channels) {
    Input free = image(format, channels, FREE, FREE);
    if (vertices.stream()
        .noneMatch(vertex -> vertex.preprocessor() instanceof CnnToFeedForwardPreProcessor))
      return free;
    CNN2DFormat order = format == null ? CNN2DFormat.NCHW : format;
    long[] sides = new long[2];
    for (int side = 1; side <= LARGEST_SIDE; side++) {
      boolean[] fits = fitsFlattening(InputType.convolutional(side, side, channels, order));
      for (int axis = 0; axis < 2; axis++) if (fits[axis] && sides[axis] == 0) sides[axis] = side;
      if (sides[0] > 0 && sides[1] > 0)
        return new Input(
            name, type, free.shape(), image(format, channels, sides[0], sides[1]).shape());
    }
    return free;
  }

  /**
   * Whether this input reaches the first flattening with the height, and the width, that it
   * expects.
   */
  private boolean[] fitsFlattening(InputType input) {
    Map<String, InputType> types = new HashMap<>(Map.of(name, input));
    for (Vertex vertex : vertices) {
      if (!types.keySet().containsAll(vertex.inputs())) continue;
      InputType[] given = vertex.inputs().stream().map(types::get).toArray(InputType[]::new);
      if (vertex.preprocessor() instanceof CnnToFeedForwardPreProcessor flat
          && given[0] instanceof InputType.InputTypeConvolutional image)
        return new boolean[] {
          image.getHeight() == flat.getInputHeight(), image.getWidth() == flat.getInputWidth()
        };
      try {
        types.put(vertex.name(), vertex.outputType().apply(given));
      } catch (RuntimeException tooSmall) {
        break;
      }
    }
    return new boolean[2];
  }
}
