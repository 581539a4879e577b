package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** BatchNormalization, by its moving statistics. */
record BatchNorm() implements LayerKind {

  @Override
  public List<String> roles(Config config) {
    return Stream.concat(
            GainAndOffset.roles(config).stream(), Stream.of("moving_mean", "moving_variance"))
        .toList();
  }

  @Override
  public int statistics(Config config) {
    return 2;
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return GainAndOffset.ifLastAxis(config, rank, "batchnorm");
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    UnsupportedLayerException.unless(
        config.real("mode", 0) == 0 && !call.training(), "it normalises by each batch");
    GraphTensor x = call.input();
    int[] axes = GainAndOffset.axes(config, x.rank());
    int first = GainAndOffset.roles(config).size();
    double[] spread =
        Arrays.stream(call.values(first + 1))
            .map(variance -> Math.sqrt(variance + config.real("epsilon", 1e-3)))
            .toArray();
    String centred = ops.sub(x.name(), ops.along(x, axes, call.values(first)));
    return GainAndOffset.scaled(call, ops.div(centred, ops.along(x, axes, spread)), ops);
  }
}
