package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** LayerNormalization. */
record LayerNorm() implements LayerKind {
  @Override
  public int weights(Config config) {
    return Scaling.parameters(config);
  }

  @Override
  public List<String> roles(Config config) {
    return Scaling.roles(config);
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return Scaling.ifLastAxis(config, rank, "layernorm");
  }

  @Override
  public List<Signal> translate(Call call, Ops ops) {
    Unsupported.unless(!call.config().flag("rms_scaling", false), "it uses rms_scaling");
    Signal x = call.input();
    long[] axes = Arrays.stream(Scaling.axes(call.config(), x.rank())).asLongStream().toArray();
    String centred = ops.sub(x.name(), ops.reduce("Mean", x.name(), true, axes));
    String variance = ops.reduce("Mean", ops.mul(centred, centred), true, axes);
    return Scaling.scaled(
        call,
        ops.div(
            centred, ops.op("Sqrt", ops.affine(variance, 1, call.config().real("epsilon", 1e-3)))),
        ops);
  }
}
