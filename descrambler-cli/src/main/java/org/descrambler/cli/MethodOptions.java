package org.descrambler.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Rotations;
import org.descrambler.Solver;
import org.descrambler.data.Npy;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say what to optimise, and how. */
final class MethodOptions {
  @Option(
      names = "--criterion",
      paramLabel = "NAME",
      completionCandidates = Names.class,
      description = "What counts as readable: ${COMPLETION-CANDIDATES}. Default: smoothness.")
  private String criterion = "smoothness";

  @Option(
      names = "--option",
      paramLabel = "NAME=VALUE",
      description =
          "An option of the criterion, such as grid=16x16. Repeatable. See descramble criteria.")
  private Map<String, String> options = new LinkedHashMap<>();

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
      description = "At a post tap, the weight of the next layer's smoothness. Default: 1.")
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
    Criterion chosen = Criteria.named(criterion);
    for (Map.Entry<String, String> option : options.entrySet())
      chosen = chosen.with(option.getKey(), option.getValue());
    Descrambler set = descrambler.criterion(chosen).solver(solver).group(group);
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
              + " taps. Choose one with --layer and --tap, or pass a result's folder.");
    return set.initialGuess(Rotations.of(Map.of(taps.get(0), Npy.readMatrix(initial))));
  }

  /** For --help and shell completion. */
  static final class Names implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Criteria.all().stream().map(Criterion::name).iterator();
    }
  }
}
