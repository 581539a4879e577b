package org.descrambler.keras.internal.layers;

import java.util.List;
import org.descrambler.onnx.internal.runtime.Protos;

/** Embedding, and Masking: the two layers that make masks. */
record Embedding() implements LayerKind {
  @Override
  public int weights(Config config) {
    return 1;
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    GraphTensor x = call.input();

    call.requireShape(0, call.config().integer("input_dim"), call.config().integer("output_dim"));
    long[] shape = x.shapeWithAxis(x.rank(), call.shape(0)[1]);
    String rows = ops.op("Gather", ops.weight(call, 0), ops.cast(x.name(), Protos.INT64));
    String mask = call.config().flag("mask_zero", false) ? ops.differs(x.name(), 0) : null;
    return List.of(new GraphTensor(rows, shape, mask));
  }

  static List<GraphTensor> masking(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    String mask =
        ops.any(ops.differs(x.name(), call.config().real("mask_value", 0)), false, x.rank() - 1);
    return List.of(new GraphTensor(ops.mul(x.name(), ops.unsqueeze(mask, -1)), x.shape(), mask));
  }
}
