package org.descrambler.cli;

import org.descrambler.Descrambler;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag that says how hard to search for an equation. */
final class EffortOption {
  @Option(
      names = "--effort",
      paramLabel = "N",
      description =
          "How hard to search for an equation: 10 allows ten times the work of 1, and 0 skips it. Default: 1 for equation, explain and compare, otherwise 0.")
  private @Nullable Integer effort;

  Descrambler apply(Descrambler descrambler) {
    return effort == null ? descrambler : descrambler.effort(effort);
  }
}
