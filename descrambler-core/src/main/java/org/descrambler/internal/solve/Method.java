package org.descrambler.internal.solve;

import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The algorithms, and which criteria each can solve. */
public enum Method {
  /** A closed form, or an iteration with a certificate. */
  EXACT,
  CAYLEY,
  PERMUTATION;

  public boolean solves(Criterion criterion) {
    return this == CAYLEY
        || criterion instanceof QuadraticCriterion
        || criterion instanceof Diagonality;
  }

  /** Only the Cayley solver uses the initial guess. */
  public Solution solve(
      Criterion criterion, Problem problem, @Nullable DMatrixRMaj initial, Budget budget) {
    if (this == CAYLEY)
      return Cayley.solve(criterion, problem, initial, budget)
          .withBound(bound(criterion, problem, budget));
    if (criterion instanceof Diagonality diagonality) {
      if (this == PERMUTATION) return Reordering.assign(diagonality, problem);
      return diagonality.squared()
          ? DiagonalNorm.solve(problem, budget)
          : DiagonalSum.solve(problem);
    }
    QuadraticCriterion quadratic = (QuadraticCriterion) criterion;
    if (this == EXACT) return new Brockett(quadratic, problem.width()).solve(problem);
    return Reordering.search(quadratic, problem, budget)
        .withBound(bound(criterion, problem, budget));
  }

  /** Scores a rotation that the user brought. */
  public static Solution score(Criterion criterion, Problem problem, DMatrixRMaj p, Budget budget) {
    Objective objective = criterion.objective(problem);
    // A reflection, as an odd permutation is, can exceed the diagonal sum's bound on SO(d).
    Double bound =
        problem.algebra().determinantSign(p) < 0 && criterion instanceof Diagonality
            ? null
            : bound(criterion, problem, budget);
    return new Solution(
        p,
        objective.evaluate(Matrices.identity(p.numRows)).value(),
        objective.evaluate(p).value(),
        bound,
        "saved",
        0,
        StopReason.SUPPLIED,
        null);
  }

  private static @Nullable Double bound(Criterion criterion, Problem problem, Budget budget) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return new Brockett(quadratic, problem.width()).optimum(problem);
    return EXACT.solves(criterion) ? EXACT.solve(criterion, problem, null, budget).bound() : null;
  }
}
