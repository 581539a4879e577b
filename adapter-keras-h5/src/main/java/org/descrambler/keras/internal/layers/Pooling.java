package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Max and average pooling, over a window or over everything. */
record Pooling(String op, boolean global) implements LayerKind {
  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    GraphTensor x = config.channelsFirst() ? call.input() : ops.channelsFirst(call.input());
    int rank = x.rank() - 2;
    UnsupportedLayerException.unless(rank > 0, "its input has no axis to pool over");
    GraphTensor pooled;
    if (global) {
      boolean keep = config.flag("keepdims", false);
      long[] axes = LongStream.range(2, x.rank()).toArray();
      String mask =
          op.equals("Average") && rank == 1 && call.input().mask() != null
              ? ops.unsqueeze(call.input().mask(), 1)
              : null;
      String name =
          mask == null
              ? ops.reduce(op.equals("Max") ? "Max" : "Mean", x.name(), keep, axes)
              : ops.div(
                  ops.reduce("Sum", ops.mul(x.name(), mask), keep, axes),
                  ops.reduce("Sum", mask, keep, axes));
      pooled =
          new GraphTensor(
              name,
              IntStream.range(0, keep ? x.rank() : 2)
                  .mapToLong(axis -> axis < 2 ? x.shape()[axis] : 1)
                  .toArray(),
              null);
    } else {
      Window window =
          Window.of(
              x,
              x.shape()[1],
              Window.perAxis(config, "pool_size", rank),
              Window.perAxis(config, config.has("strides") ? "strides" : "pool_size", rank),
              LongStream.generate(() -> 1).limit(rank).toArray(),
              config.get("padding").getAsString());
      UnsupportedLayerException.unless(
          window.padsItself(), "its stride passes its window on an axis of free length");
      pooled =
          new GraphTensor(
              ops.inFloat32(op + "Pool", window.attributes(), x.name()), window.shape(), null);
    }
    return List.of(
        config.channelsFirst() || pooled.rank() == 2 ? pooled : ops.channelsLast(pooled));
  }
}
