package org.descrambler.keras.internal.layers;

import java.util.List;

/** Rescaling. */
record Rescaling() implements LayerKind {
  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    GraphTensor scale = Operands.constant(call.config().get("scale"), ops);
    GraphTensor offset = Operands.constant(call.config().get("offset"), ops);
    return List.of(
        new GraphTensor(
            ops.add(ops.mul(x.name(), scale.name()), offset.name()),
            Operands.broadcast(List.of(x, scale, offset)),
            x.mask()));
  }
}
