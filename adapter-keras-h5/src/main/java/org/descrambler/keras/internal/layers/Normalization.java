package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;

/**
 * Normalization, with its mean and variance either adapted, as weights, or given in its settings.
 */
record Normalization() implements LayerKind {
  @Override
  public int weights(Config config) {
    return config.has("mean") ? 0 : 3;
  }

  @Override
  public int statistics(Config config) {
    return weights(config);
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    GraphTensor x = call.input();
    int[] axes = GainAndOffset.axes(config, x.rank());
    String mean =
        ops.along(
            x, axes, config.has("mean") ? config.reals("mean") : call.weights().get(0).values());
    double[] variance =
        config.has("mean") ? config.reals("variance") : call.weights().get(1).values();
    String spread =
        ops.along(
            x,
            axes,
            Arrays.stream(variance).map(value -> Math.max(Math.sqrt(value), 1e-7)).toArray());
    return List.of(
        x.renamed(
            config.flag("invert", false)
                ? ops.add(ops.mul(x.name(), spread), mean)
                : ops.div(ops.sub(x.name(), mean), spread)));
  }
}
