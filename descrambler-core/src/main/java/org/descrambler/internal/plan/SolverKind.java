package org.descrambler.internal.plan;

import org.descrambler.Group;
import org.descrambler.Solver;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.internal.criteria.Match;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.QuadraticCriterion;

/** The kinds of search for P. */
public enum SolverKind {
  /** A closed form, or an iteration with a certificate. */
  EXACT,
  CAYLEY,
  PERMUTATION;

  /** Whether the criterion has a form that the exact and permutation solvers know. */
  public static boolean hasOptimum(Criterion criterion) {
    return criterion instanceof QuadraticCriterion
        || criterion instanceof Diagonality
        || criterion instanceof Match;
  }

  /** The method that these choices mean; an impossible combination is refused here. */
  static SolverKind of(Settings settings) {
    SolverKind method =
        settings.group == Group.PERMUTATION ? reordering(settings) : rotating(settings);
    if (!settings.initial.isEmpty() && method != CAYLEY)
      throw new InputException(
          "Only the Cayley solver takes an initial guess. Add --solver cayley, or leave the guess out.");
    return method;
  }

  private static SolverKind rotating(Settings settings) {
    if (settings.solver == Solver.CAYLEY) return CAYLEY;
    if (hasOptimum(settings.criterion)) return EXACT;
    if (settings.solver == Solver.AUTO) return CAYLEY;
    throw new InputException(
        "The criterion %s has no exact solver. Use --solver cayley, or --solver auto."
            .formatted(settings.criterion.name()));
  }

  private static SolverKind reordering(Settings settings) {
    String name = settings.criterion.name();
    if (!hasOptimum(settings.criterion))
      throw new InputException(
          "The permutation group takes match, and quadratic and diagonal criteria; %s is none of these. Use --group rotation."
              .formatted(name));
    if (settings.solver == Solver.CAYLEY)
      throw new InputException(
          "The Cayley solver finds rotations, not permutations. Use --solver auto, or --group rotation.");
    if (settings.solver == Solver.EXACT && settings.criterion instanceof QuadraticCriterion)
      throw new InputException(
          "No exact solver finds the best order for %s. Use --solver auto, or --group rotation."
              .formatted(name));
    if (settings.sides.size() > 1)
      throw new InputException(
          "A layer has one order of neurons, before and after its activation. Use --tap pre or --tap post with --group permutation.");
    return PERMUTATION;
  }
}
