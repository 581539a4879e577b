package org.descrambler;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import org.descrambler.internal.solve.Method;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;

/** The choices of a {@link Descrambler}. Changed only in a fresh copy, before that is shared. */
final class Settings implements Cloneable {
  List<String> layers = List.of();
  Set<Side> sides = Set.of();
  List<Tap> taps = List.of();
  Criterion criterion = Criteria.smoothness();
  Solver solver = Solver.AUTO;
  Group group = Group.ROTATION;
  double nextWeight = 1;
  int iterations = 10_000;
  Duration timeLimit = Duration.ofSeconds(Long.MAX_VALUE);
  @Nullable Rotations initial;
  @Nullable Rotations supplied;
  boolean control = true;
  boolean report = true;
  int threads = Runtime.getRuntime().availableProcessors();
  Monitor monitor = Monitor.NONE;
  @Nullable String command;

  Settings with(Consumer<Settings> change) {
    try {
      Settings copy = (Settings) clone();
      change.accept(copy);
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  /** The algorithm that these choices mean; an impossible combination is refused here. */
  Method method() {
    if (group == Group.PERMUTATION) {
      if (!Method.PERMUTATION.solves(criterion))
        throw new InputException(
            "The permutation group takes quadratic and diagonal criteria, and "
                + criterion.name()
                + " is neither. Use --group rotation.");
      if (solver == Solver.CAYLEY)
        throw new InputException(
            "The Cayley solver finds rotations, not permutations. Use --solver auto, or --group rotation.");
      if (solver == Solver.EXACT && criterion instanceof QuadraticCriterion)
        throw new InputException(
            "No exact solver finds the best order for "
                + criterion.name()
                + ". Use --solver auto, or --group rotation.");
      if (sides.size() > 1)
        throw new InputException(
            "A layer has one order of neurons, before and after its activation. Use --tap pre or --tap post with --group permutation.");
    } else if (solver == Solver.EXACT && !Method.EXACT.solves(criterion)) {
      throw new InputException(
          "The criterion "
              + criterion.name()
              + " has no exact solver. Use --solver cayley, or --solver auto.");
    }
    Method method =
        group == Group.PERMUTATION
            ? Method.PERMUTATION
            : solver != Solver.CAYLEY && Method.EXACT.solves(criterion)
                ? Method.EXACT
                : Method.CAYLEY;
    if (initial != null && method != Method.CAYLEY)
      throw new InputException(
          "Only the Cayley solver takes an initial guess. Add --solver cayley, or leave the guess out.");
    return method;
  }

  /** The choices that shape the result, as the command line spells them. */
  List<String> flags() {
    List<String> flags = new ArrayList<>();
    layers.forEach(layer -> flags.addAll(List.of("--layer", layer)));
    flags.addAll(
        List.of(
            "--tap",
            sides.size() > 1 ? "both" : sides.contains(Side.POST) ? "post" : "pre",
            "--criterion",
            criterion.name()));
    criterion
        .options()
        .forEach((name, value) -> flags.addAll(List.of("--option", name + "=" + value)));
    flags.addAll(
        List.of(
            "--solver",
            solver.name().toLowerCase(Locale.ROOT),
            "--group",
            group.name().toLowerCase(Locale.ROOT),
            "--next-weight",
            Double.toString(nextWeight),
            "--max-iterations",
            Integer.toString(iterations)));
    if (timeLimit.toSeconds() < Long.MAX_VALUE)
      flags.addAll(List.of("--time-limit", Double.toString(timeLimit.toMillis() / 1000.0)));
    if (!control) flags.add("--no-control");
    return flags;
  }
}
