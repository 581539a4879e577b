package org.descrambler.keras.internal.layers;

import java.util.List;

/** Rescaling. */
record Rescale() implements LayerKind {
  @Override
  public List<Signal> translate(Call call, Ops ops) {
    Signal x = call.input();
    Signal scale = Operands.constant(call.config().get("scale"), ops);
    Signal offset = Operands.constant(call.config().get("offset"), ops);
    return List.of(
        new Signal(
            ops.add(ops.mul(x.name(), scale.name()), offset.name()),
            Operands.broadcast(List.of(x, scale, offset)),
            x.mask()));
  }
}
