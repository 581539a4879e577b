package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** What the normalising layers share: axes, and an optional gain and offset along them. */
final class GainAndOffset {
  private GainAndOffset() {}

  static int[] axes(Config config, int rank) {
    if (!config.has("axis")) return new int[0];
    return Arrays.stream(config.integers("axis"))
        .mapToInt(axis -> (int) (axis < 0 ? axis + rank : axis))
        .sorted()
        .toArray();
  }

  static List<String> roles(Config config) {
    return List.of("gamma", "beta")
        .subList(config.flag("scale", true) ? 0 : 1, config.flag("center", true) ? 2 : 1);
  }

  static Optional<String> ifLastAxis(Config config, int rank, String name) {
    int[] axes = axes(config, rank);
    return axes.length == 1 && axes[0] == rank - 1 ? Optional.of(name) : Optional.empty();
  }

  /** γ y + β, from the first weights. */
  static List<GraphTensor> scaled(LayerCall call, String normalised, Ops ops) {
    GraphTensor x = call.input();
    int[] axes = axes(call.config(), x.rank());
    List<String> roles = roles(call.config());
    String y = normalised;
    for (int i = 0; i < roles.size(); i++)
      y =
          ops.op(
              roles.get(i).equals("gamma") ? "Mul" : "Add", y, ops.along(x, axes, call.values(i)));
    return List.of(x.renamed(y));
  }
}
