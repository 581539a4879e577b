package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** LayerNormalization. */
record LayerNorm() implements LayerKind {

  @Override
  public List<String> roles(Config config) {
    return GainAndOffset.roles(config);
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return GainAndOffset.ifLastAxis(config, rank, "layernorm");
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    UnsupportedLayerException.unless(
        !call.config().flag("rms_scaling", false), "it uses rms_scaling");
    GraphTensor x = call.input();
    long[] axes =
        Arrays.stream(GainAndOffset.axes(call.config(), x.rank())).asLongStream().toArray();
    String centred = ops.sub(x.name(), ops.reduce("Mean", x.name(), true, axes));
    String variance = ops.reduce("Mean", ops.mul(centred, centred), true, axes);
    String spread = ops.op("Sqrt", ops.affine(variance, 1, call.config().real("epsilon", 1e-3)));
    return GainAndOffset.scaled(call, ops.div(centred, spread), ops);
  }
}
