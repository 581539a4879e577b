package org.descrambler.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Rotations;
import org.descrambler.Solver;
import org.descrambler.data.Npy;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say what to optimise, and how. */
final class MethodOptions {
  @Mixin private CriterionOptions criterion = new CriterionOptions();
  @Mixin private AxisOptions axes = new AxisOptions();

  @Option(
      names = "--solver",
      paramLabel = "auto|exact|cayley",
      description = "Default: auto, which is exact where the criterion allows.")
  private Solver solver = Solver.AUTO;

  @Option(
      names = "--group",
      paramLabel = "rotation|permutation",
      description = "Rotate the signals (default), or only reorder the neurons.")
  private Group group = Group.ROTATION;

  @Option(
      names = "--next-weight",
      paramLabel = "W",
      description = "With --tap post, the weight of the next layer's smoothness. Default: 1.")
  private @Nullable Double nextWeight;

  @Option(
      names = "--max-iterations",
      paramLabel = "N",
      description = "The most steps of an iterative solver. Default: 10000.")
  private @Nullable Integer iterations;

  @Option(
      names = "--time-limit",
      paramLabel = "SECONDS",
      description = "The most time for each iterative solve.")
  private @Nullable Double seconds;

  @Option(
      names = "--initial",
      paramLabel = "DIR|P.npy",
      description = "Where the Cayley solver starts: an earlier result, or one matrix.")
  private @Nullable Path initial;

  Descrambler apply(Descrambler descrambler) {
    Descrambler set = axes.apply(criterion.apply(descrambler)).solver(solver).group(group);
    if (nextWeight != null) set = set.nextWeight(nextWeight);
    if (iterations != null) set = set.maxIterations(iterations);
    if (seconds != null) set = set.timeLimit(Duration.ofNanos((long) (1e9 * seconds)));
    if (initial == null) return set;
    if (!initial.toString().endsWith(".npy")) return set.initialGuess(Rotations.load(initial));
    List<Tap> taps = set.taps();
    if (taps.size() > 1)
      throw new InputException(
          "One matrix cannot start "
              + taps.size()
              + " rotations. Choose one with --layer and --tap, or pass a result's folder.");
    return set.initialGuess(Rotations.of(Map.of(taps.get(0), Npy.readMatrix(initial))));
  }
}
