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
    String mean = ops.along(x, axes, config.has("mean") ? config.reals("mean") : call.values(0));
    double[] variance = config.has("mean") ? config.reals("variance") : call.values(1);
    double[] deviation =
        Arrays.stream(variance).map(value -> Math.max(Math.sqrt(value), 1e-7)).toArray();
    String spread = ops.along(x, axes, deviation);
    if (config.flag("invert", false))
      return List.of(x.renamed(ops.add(ops.mul(x.name(), spread), mean)));
    return List.of(x.renamed(ops.div(ops.sub(x.name(), mean), spread)));
  }
}
