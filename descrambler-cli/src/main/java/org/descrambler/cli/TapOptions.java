package org.descrambler.cli;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.spi.Side;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where to tap. */
final class TapOptions {
  /** The values of --tap. */
  enum Where {
    PRE,
    POST,
    BOTH
  }

  @Option(
      names = "--layer",
      paramLabel = "NAME|NUMBER",
      description =
          "A dense layer, counted from 1. Repeatable. Default: every hidden one that can be rotated.")
  private List<String> layers = new ArrayList<>();

  @Option(
      names = "--tap",
      paramLabel = "pre|post|both",
      description = "Before the activation (default), after it, or both.")
  private @Nullable Where where;

  @Option(
      names = "--no-control",
      description =
          "Skip the shuffled control, the held-out halves, the test against chance and the interventions.")
  private boolean noControl;

  Descrambler apply(Descrambler descrambler) {
    Descrambler chosen = descrambler.control(!noControl);
    for (String layer : layers) chosen = chosen.layer(layer);
    if (where == null) return chosen;
    return where == Where.BOTH
        ? chosen.tap(Side.PRE, Side.POST)
        : chosen.tap(where == Where.PRE ? Side.PRE : Side.POST);
  }
}
