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
      description =
          "Where a layer's neurons are recombined: before its activation (default), after it, or both.")
  private @Nullable Where where;

  @Option(
      names = "--no-control",
      description =
          "Skip the tests of each layer: against shuffled and random weights, on held-out samples, and with parts of it removed.")
  private boolean noControl;

  @Option(
      names = "--mask",
      paramLabel = "INPUT|none",
      description =
          "The input that is 0 at padded steps, which are left out. Default: attention_mask, or a Keras model's own mask.")
  private @Nullable String mask;

  Descrambler apply(Descrambler descrambler) {
    Descrambler chosen = descrambler.control(!noControl);
    for (String layer : layers) chosen = chosen.layer(layer);
    if (mask != null) chosen = chosen.mask(mask);
    if (where == null) return chosen;
    return where == Where.BOTH
        ? chosen.tap(Side.PRE, Side.POST)
        : chosen.tap(where == Where.PRE ? Side.PRE : Side.POST);
  }
}
