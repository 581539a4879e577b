package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Optional;

/** ConvNeXt's LayerScale: a gain for each channel. */
record LayerScale() implements LayerKind {
  @Override
  public int weights(Config config) {
    return 1;
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return Optional.of("scale");
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    call.requireShape(0, call.config().integer("projection_dim"));
    call.requireShape(0, call.input().last());
    return List.of(call.input().renamed(ops.mul(call.input().name(), ops.weight(call, 0))));
  }
}
