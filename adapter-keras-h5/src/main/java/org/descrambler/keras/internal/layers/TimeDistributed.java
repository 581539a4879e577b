package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** TimeDistributed: the inner layer sees the steps as samples. */
record TimeDistributed() implements LayerKind {
  @Override
  public int weights(Config config) {
    return Kinds.inside(config, "layer").weights(config.inner("layer"));
  }

  @Override
  public int statistics(Config config) {
    return Kinds.inside(config, "layer").statistics(config.inner("layer"));
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return Kinds.inside(config, "layer").perNeuron(config.inner("layer"), rank - 1);
  }

  @Override
  public List<Signal> translate(Call call, Ops ops) {
    Signal x = call.input();
    long[] step = Arrays.copyOfRange(x.shape(), 2, x.rank());
    Unsupported.unless(
        step.length > 0 && Arrays.stream(step).allMatch(n -> n > 0), "its steps have a free axis");
    Signal flat =
        new Signal(
            ops.reshape(x.name(), Reshaping.prepend(-1, step)), Reshaping.prepend(-1, step), null);
    Vocabulary.checkCall(
        call.config().innerClass("layer"),
        call.inner(call.config().inner("layer"), List.of(), List.of()));

    Unsupported.unless(
        x.mask() == null || x.rank() == 3, "it is masked on more than one axis of steps");
    Signal y =
        Kinds.inside(call.config(), "layer")
            .translate(call.inner(call.config().inner("layer"), call.weights(), List.of(flat)), ops)
            .get(0);
    long[] result = Arrays.copyOfRange(y.shape(), 1, y.rank());
    return List.of(
        new Signal(
            ops.op("Reshape", y.name(), ops.shape(x.name(), 2, result)),
            Reshaping.prepend(-1, Reshaping.prepend(x.shape()[1], result)),
            x.mask()));
  }
}
