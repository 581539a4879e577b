package org.descrambler.keras.internal.layers;

import java.util.List;

/** Rescaling. */
record Rescale() implements LayerKind {
  @Override
  public List<Signal> translate(Call call, Ops ops) {
    Signal x = call.input();
    int[] last = {x.rank() - 1};
    return List.of(
        x.renamed(
            ops.add(
                ops.mul(x.name(), ops.along(x, last, call.config().reals("scale"))),
                ops.along(x, last, call.config().reals("offset")))));
  }
}
