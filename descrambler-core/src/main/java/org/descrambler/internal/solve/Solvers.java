package org.descrambler.internal.solve;

import java.util.OptionalDouble;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.internal.criteria.Match;
import org.descrambler.internal.plan.Method;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Hands a problem to the algorithm that its method and criterion call for. */
record Solvers(Method method, Criterion criterion) {
  /** Only the Cayley solver uses the initial guess. */
  Solution solve(Problem problem, @Nullable DMatrixRMaj initial, Budget budget) {
    return switch (method) {
      case EXACT -> exact(problem, budget);
      case CAYLEY ->
          Cayley.solve(criterion, problem, initial, budget).withBound(bound(problem, budget));
      case PERMUTATION -> reorder(problem, budget);
    };
  }

  private Solution exact(Problem problem, Budget budget) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return new Brockett(quadratic, problem.width()).solve(problem);
    if (criterion instanceof Match) return Procrustes.rotate(problem);
    return ((Diagonality) criterion).squared()
        ? DiagonalNorm.solve(problem, budget)
        : DiagonalSum.solve(problem);
  }

  private Solution reorder(Problem problem, Budget budget) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return Reordering.search(quadratic, problem, budget).withBound(bound(problem, budget));
    if (criterion instanceof Match) return Procrustes.reorder(problem);
    return Reordering.assign((Diagonality) criterion, problem);
  }

  /** Scores a rotation that the user brought. */
  Solution score(Problem problem, DMatrixRMaj p, Budget budget) {
    Objective objective = criterion.objective(problem);
    // A reflection, as an odd permutation is, can exceed the diagonal sum's bound on SO(d).
    boolean bounded =
        criterion instanceof QuadraticCriterion || problem.algebra().determinantSign(p) >= 0;
    return new Solution(
        p,
        objective.evaluate(Matrices.identity(p.numRows)).value(),
        objective.evaluate(p).value(),
        bounded ? bound(problem, budget) : OptionalDouble.empty(),
        new Solution.Search("saved", 0, StopReason.SUPPLIED));
  }

  private OptionalDouble bound(Problem problem, Budget budget) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return OptionalDouble.of(new Brockett(quadratic, problem.width()).optimum(problem));
    return Method.hasOptimum(criterion) ? exact(problem, budget).bound() : OptionalDouble.empty();
  }
}
