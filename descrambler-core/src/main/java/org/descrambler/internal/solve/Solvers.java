package org.descrambler.internal.solve;

import java.util.OptionalDouble;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.internal.criteria.Response;
import org.descrambler.internal.plan.SolverKind;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Hands a problem to the algorithm that its method and criterion call for. */
record Solvers(SolverKind method, Criterion criterion) {
  /** Only the Cayley solver uses the initial guess. */
  Solution solve(TapProblem problem, @Nullable DMatrixRMaj initial, SolverLimits limits) {
    return switch (method) {
      case EXACT -> exact(problem, limits);
      case CAYLEY ->
          CayleySolver.solve(criterion, problem, start(problem, initial), limits)
              .withBound(bound(problem, limits));
      case PERMUTATION -> reorder(problem, limits);
      case RESPONSE -> ResponseSolver.solve((Response) criterion, problem);
    };
  }

  /**
   * The Cayley solver keeps the determinant of its start, which must be +1 unless the optimum may
   * be a reflection.
   */
  private @Nullable DMatrixRMaj start(TapProblem problem, @Nullable DMatrixRMaj initial) {
    int wanted =
        criterion instanceof ProcrustesCriterion
            ? Backends.algebra().determinantSign(ProcrustesSolver.rotate(problem).p())
            : 1;
    if (initial == null && wanted > 0) return null;
    DMatrixRMaj start = initial == null ? Matrices.identity(problem.width()) : initial.copy();
    if (Backends.algebra().determinantSign(start) != wanted)
      Matrices.negateRow(start, start.numRows - 1);
    return start;
  }

  private Solution exact(TapProblem problem, SolverLimits limits) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return new BrockettSolver(quadratic, problem.width()).solve(problem);
    if (criterion instanceof ProcrustesCriterion) return ProcrustesSolver.rotate(problem);
    return ((Diagonality) criterion).squared()
        ? DiagonalNormSolver.solve(problem, limits)
        : DiagonalSumSolver.solve(problem);
  }

  private Solution reorder(TapProblem problem, SolverLimits limits) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return PermutationSolver.search(quadratic, problem, limits).withBound(bound(problem, limits));
    if (criterion instanceof ProcrustesCriterion) return ProcrustesSolver.reorder(problem);
    return PermutationSolver.assign((Diagonality) criterion, problem);
  }

  /** Scores a rotation that the user brought. */
  Solution score(TapProblem problem, DMatrixRMaj p, SolverLimits limits) {
    Objective objective = criterion.objective(problem);
    // A reflection, as an odd permutation is, can exceed the diagonal sum's bound on SO(d).
    boolean bounded =
        !(criterion instanceof Diagonality) || problem.algebra().determinantSign(p) >= 0;
    return new Solution(
        p,
        objective.evaluate(Matrices.identity(p.numRows)).value(),
        objective.evaluate(p).value(),
        bounded ? bound(problem, limits) : OptionalDouble.empty(),
        new Solution.Search("saved", 0, StopReason.SUPPLIED));
  }

  private OptionalDouble bound(TapProblem problem, SolverLimits limits) {
    if (criterion instanceof QuadraticCriterion quadratic)
      return OptionalDouble.of(new BrockettSolver(quadratic, problem.width()).optimum(problem));
    return SolverKind.hasOptimum(criterion)
        ? exact(problem, limits).bound()
        : OptionalDouble.empty();
  }
}
