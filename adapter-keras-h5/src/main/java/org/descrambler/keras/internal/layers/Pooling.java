package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.stream.LongStream;

/** Max and average pooling, over a window or over everything. */
record Pooling(String op, boolean global) implements LayerKind {
  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    GraphTensor x = config.channelsFirst() ? call.input() : ops.channelsFirst(call.input());
    UnsupportedLayerException.unless(x.rank() > 2, "its input has no axis to pool over");
    GraphTensor pooled = global ? overEverything(x, call, ops) : overWindows(x, config, ops);
    return List.of(
        config.channelsFirst() || pooled.rank() == 2 ? pooled : ops.channelsLast(pooled));
  }

  private GraphTensor overEverything(GraphTensor x, LayerCall call, Ops ops) {
    boolean keep = call.config().flag("keepdims", false);
    long[] axes = LongStream.range(2, x.rank()).toArray();
    long[] shape = x.reducedShape(keep, axes);
    if (op.equals("Max")) return new GraphTensor(ops.reduce(op, x.name(), keep, axes), shape, null);
    if (x.rank() > 3 || call.input().mask() == null)
      return new GraphTensor(ops.reduce("Mean", x.name(), keep, axes), shape, null);
    String mask = ops.unsqueeze(call.input().mask(), 1);
    String sum = ops.reduce("Sum", ops.mul(x.name(), mask), keep, axes);
    return new GraphTensor(ops.div(sum, ops.reduce("Sum", mask, keep, axes)), shape, null);
  }

  private GraphTensor overWindows(GraphTensor x, Config config, Ops ops) {
    int rank = x.rank() - 2;
    long[] size = Window.perAxis(config, "pool_size", rank);
    long[] strides = config.has("strides") ? Window.perAxis(config, "strides", rank) : size;
    long[] dilations = LongStream.generate(() -> 1).limit(rank).toArray();
    Window window = Window.of(x, x.shape()[1], size, strides, dilations, config);
    UnsupportedLayerException.unless(
        window.padsItself(), "its stride passes its window on an axis of free length");
    return new GraphTensor(
        ops.inFloat32(op + "Pool", window.attributes(), x.name()), window.shape(), null);
  }
}
