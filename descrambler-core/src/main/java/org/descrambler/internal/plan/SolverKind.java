package org.descrambler.internal.plan;

import org.descrambler.Group;
import org.descrambler.Solver;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.internal.criteria.Response;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.Side;

/** The kinds of search for P. */
public enum SolverKind {
  /** A closed form, or an iteration with a certificate. */
  EXACT,
  CAYLEY,
  PERMUTATION,
  /** The closed form of the response criterion, whose P alone is not orthogonal. */
  RESPONSE;

  /** Whether the criterion has a form that the exact and permutation solvers know. */
  public static boolean hasOptimum(Criterion criterion) {
    return criterion instanceof QuadraticCriterion
        || criterion instanceof Diagonality
        || criterion instanceof ProcrustesCriterion;
  }

  /** The method that these choices mean; an impossible combination is refused here. */
  static SolverKind of(Settings settings) {
    if (settings.criterion instanceof Response) return stretching(settings);
    SolverKind method =
        settings.group == Group.PERMUTATION ? reordering(settings) : rotating(settings);
    if (!settings.initial.isEmpty() && method != CAYLEY)
      throw new InputException(
          "Only the Cayley solver takes an initial guess. Add %s, or leave the guess out.",
          Flags.choice("solver", Solver.CAYLEY));
    return method;
  }

  private static SolverKind stretching(Settings settings) {
    if (settings.group == Group.PERMUTATION)
      throw new InputException(
          "No order of the neurons turns weights into sensitivities, as the criterion response does. Leave out %s, or use the criterion match.",
          Flags.choice("group", Group.PERMUTATION));
    if (settings.solver == Solver.CAYLEY || !settings.initial.isEmpty())
      throw new InputException(
          "The criterion response has a closed form, which is no rotation. Leave out %s and any initial guess.",
          Flags.choice("solver", Solver.CAYLEY));
    return RESPONSE;
  }

  private static SolverKind rotating(Settings settings) {
    if (settings.solver == Solver.CAYLEY) return CAYLEY;
    if (hasOptimum(settings.criterion)) return EXACT;
    if (settings.solver == Solver.AUTO) return CAYLEY;
    throw new InputException(
        "The criterion %s has no exact solver. Use %s, or %s.",
        settings.criterion.name(),
        Flags.choice("solver", Solver.CAYLEY),
        Flags.choice("solver", Solver.AUTO));
  }

  private static SolverKind reordering(Settings settings) {
    String name = settings.criterion.name();
    if (!hasOptimum(settings.criterion))
      throw new InputException(
          "The permutation group takes match, and quadratic and diagonal criteria; %s is none of these. Use %s.",
          name, Flags.choice("group", Group.ROTATION));
    if (settings.solver == Solver.CAYLEY)
      throw new InputException(
          "The Cayley solver finds rotations, not permutations. Use %s, or %s.",
          Flags.choice("solver", Solver.AUTO), Flags.choice("group", Group.ROTATION));
    if (settings.solver == Solver.EXACT && settings.criterion instanceof QuadraticCriterion)
      throw new InputException(
          "No exact solver finds the best order for %s. Use %s, or %s.",
          name, Flags.choice("solver", Solver.AUTO), Flags.choice("group", Group.ROTATION));
    if (settings.sides.size() > 1)
      throw new InputException(
          "A layer has one order of neurons, before and after its activation. Use %s or %s with %s.",
          Flags.choice("tap", Side.PRE),
          Flags.choice("tap", Side.POST),
          Flags.choice("group", Group.PERMUTATION));
    return PERMUTATION;
  }
}
