package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Optional;

/** Dropout, noise and other layers that do nothing in inference mode. */
record PassThrough() implements LayerKind {
  @Override
  public List<Signal> translate(Call call, Ops ops) {
    return call.inputs();
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return Optional.of("");
  }
}
