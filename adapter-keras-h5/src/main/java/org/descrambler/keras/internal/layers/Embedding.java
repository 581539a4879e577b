package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.onnx.internal.runtime.Protos;

/** Embedding, and Masking: the two layers that make masks. */
record Embedding() implements LayerKind {
  @Override
  public int weights(Config config) {
    return 1;
  }

  @Override
  public List<Signal> translate(Call call, Ops ops) {
    Signal x = call.input();
    H5Value.Numbers table = call.weights().get(0);
    long[] shape = Arrays.copyOf(x.shape(), x.rank() + 1);
    shape[x.rank()] = table.shape()[1];
    return List.of(
        new Signal(
            ops.op("Gather", ops.weight(table), ops.cast(x.name(), Protos.INT64)),
            shape,
            call.config().flag("mask_zero", false)
                ? ops.exceeds(x.name(), ops.scalar(0.5))
                : null));
  }

  static List<Signal> masking(Call call, Ops ops) {
    Signal x = call.input();
    String differs =
        ops.exceeds(
            ops.op("Abs", ops.sub(x.name(), ops.scalar(call.config().real("mask_value", 0)))),
            ops.scalar(0));
    String mask = ops.reduce("Max", differs, false, -1);
    return List.of(new Signal(ops.mul(x.name(), ops.unsqueeze(mask, -1)), x.shape(), mask));
  }
}
