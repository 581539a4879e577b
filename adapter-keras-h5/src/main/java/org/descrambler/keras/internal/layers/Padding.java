package org.descrambler.keras.internal.layers;

import java.util.List;

/** Zero padding, or cropping, which is padding by a negative amount. */
record Padding(int sign) implements LayerKind {
  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    long[] amounts = call.config().integers(sign > 0 ? "padding" : "cropping");
    UnsupportedLayerException.unless(
        amounts.length == 2 * (x.rank() - 2), "its amounts do not fit its input's rank");
    long[] shape = x.shape().clone();
    long[] pads = new long[2 * x.rank()];
    for (int i = 0; i < amounts.length; i++) {
      int axis = i / 2 + (call.config().channelsFirst() ? 2 : 1);
      pads[axis + i % 2 * x.rank()] = sign * amounts[i];
      if (x.shape()[axis] > 0) shape[axis] += sign * amounts[i];
    }
    return List.of(new GraphTensor(ops.op("Pad", x.name(), ops.integers(pads)), shape, null));
  }
}
