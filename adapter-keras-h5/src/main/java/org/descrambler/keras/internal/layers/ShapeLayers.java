package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.descrambler.spi.Tensor;

/** Layers that move values without changing them. */
final class ShapeLayers {
  private ShapeLayers() {}

  static List<GraphTensor> flatten(LayerCall call, Ops ops) {
    GraphTensor x =
        call.config().channelsFirst() && call.input().rank() > 2
            ? ops.channelsLast(call.input())
            : call.input();
    return List.of(
        new GraphTensor(ops.reshape(x.name(), 0, -1), new long[] {-1, sampleSize(x)}, null));
  }

  static List<GraphTensor> reshape(LayerCall call, Ops ops) {
    long[] target = call.config().integers("target_shape");
    long size = sampleSize(call.input());
    long known = Math.abs(Tensor.size(target));
    UnsupportedLayerException.unless(
        size < 0 || (Tensor.size(target) < 0 ? size % known == 0 : size == known),
        "its shape does not fit its input");
    long[] filled = Arrays.stream(target).map(n -> n < 0 && size > 0 ? size / known : n).toArray();
    String reshaped = ops.reshape(call.input().name(), prepend(0, target));
    return List.of(new GraphTensor(reshaped, prepend(-1, filled), null));
  }

  static List<GraphTensor> permute(LayerCall call, Ops ops) {
    return List.of(ops.transpose(call.input(), prepend(0, call.config().integers("dims"))));
  }

  static List<GraphTensor> repeat(LayerCall call, Ops ops) {
    long times = call.config().integers("n")[0];
    GraphTensor x = call.input();
    String repeated = ops.op("Expand", ops.unsqueeze(x.name(), 1), ops.integers(1, times, 1));
    return List.of(new GraphTensor(repeated, new long[] {-1, times, x.last()}, null));
  }

  static long[] prepend(long first, long... rest) {
    return LongStream.concat(LongStream.of(first), Arrays.stream(rest)).toArray();
  }

  static long sampleSize(GraphTensor x) {
    long[] sample = Arrays.copyOfRange(x.shape(), 1, x.rank());
    return Arrays.stream(sample).anyMatch(n -> n < 0) ? -1 : Tensor.size(sample);
  }
}
