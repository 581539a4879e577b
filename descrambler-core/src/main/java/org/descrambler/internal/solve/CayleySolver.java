package org.descrambler.internal.solve;

import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.plan.SolverKind;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Objective;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The paper's solver: L-BFGS on the Cayley transform, with the chart re-centred as Q grows. */
final class CayleySolver {
  private static final double FLAT = 1e-10;
  private static final int LINE_TRIALS = 30;
  private static final int RESTARTS = 3;

  private final Objective objective;
  private final SolverLimits limits;
  private final double scale;
  private final long start = System.nanoTime();
  private int iterations;

  private record End(CayleyChart.Point point, StopReason stop) {}

  private CayleySolver(Objective objective, SolverLimits limits, double scale) {
    this.objective = objective;
    this.limits = limits;
    this.scale = scale;
  }

  static Solution solve(
      Criterion criterion, TapProblem problem, @Nullable DMatrixRMaj initial, SolverLimits limits) {
    Objective objective = criterion.objective(problem);
    int d = problem.width();
    Objective.Evaluation identity = objective.evaluate(Matrices.identity(d));
    if (!Double.isFinite(identity.value())
        || identity.gradient().numRows != d
        || identity.gradient().numCols != d
        || !Matrices.finite(identity.gradient().data)) {
      throw new InputException(
          "The criterion %s gave no finite value with a %s x %s gradient. Test it with GradientCheck.",
          criterion.name(), d, d);
    }
    double size =
        Math.max(Math.abs(identity.value()), Math.sqrt(Matrices.energy(identity.gradient())));
    double scale = (criterion.goal() == Criterion.Goal.MINIMISE ? 1 : -1) / (size > 0 ? size : 1);
    CayleySolver solver = new CayleySolver(objective, limits, scale);
    End end = solver.descend(initial == null ? Matrices.identity(d) : initial);
    if (d > 1 && (end.stop() == StopReason.CONVERGED || end.stop() == StopReason.STALLED)) {
      // A symmetric start can sit on a saddle, or stay on its way to one. A nudge tells.
      double[] nudge =
          new SplittableRandom(d)
              .doubles(end.point().coordinates().length, -0.01 / d, 0.01 / d)
              .toArray();
      End second = solver.descend(solver.chart(end.point().p()).at(nudge).p());
      if (second.point().value() < end.point().value() - FLAT * Math.abs(end.point().value()))
        end = second;
    }
    // Where no optimum is known, local ones may be poor: spend what is left of the budget on other
    // starts.
    for (int seed = 0;
        seed < RESTARTS
            && initial == null
            && !SolverKind.hasOptimum(criterion)
            && limits.spent(solver.iterations, solver.start) == null;
        seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      DMatrixRMaj from =
          problem.algebra().completeBasis(Matrices.of(d, d, (i, j) -> random.nextGaussian()));
      if (problem.algebra().determinantSign(from) < 0) Matrices.negateRow(from, 0);
      End other = solver.descend(from);
      if (other.point().value() < end.point().value() - FLAT) end = other;
    }
    CayleyChart.Point last = solver.chart(end.point().p()).origin();
    OptionalDouble slope = OptionalDouble.of(norm(last.gradient()) / Math.abs(scale));
    return new Solution(
        last.p(),
        identity.value(),
        last.value() / scale + 0.0,
        OptionalDouble.empty(),
        new Solution.Search("cayley", solver.iterations, end.stop(), slope));
  }

  private CayleyChart chart(DMatrixRMaj centre) {
    // One Newton step, P (3I − PᵀP)/2, removes the rounding that earlier charts left.
    DMatrixRMaj cubic = Matrices.times(centre, Matrices.transposeTimes(centre, centre));
    return new CayleyChart(objective, Matrices.combine(1.5, centre, -0.5, cubic), scale);
  }

  private End descend(DMatrixRMaj from) {
    CayleyChart chart = chart(from);
    CayleyChart.Point point = chart.origin();
    Lbfgs memory = new Lbfgs();
    while (true) {
      double slope = norm(point.gradient());
      StopReason stop =
          slope <= FLAT * Math.max(Math.abs(point.value()), 1e-6)
              ? StopReason.CONVERGED
              : limits.spent(iterations, start);
      if (stop != null) return new End(point, stop);
      CayleyChart.Point next = search(chart, point, memory.direction(point.gradient()));
      if (next == null && memory.isEmpty()) {
        // Values cannot resolve a gradient below the square root of their own precision.
        return new End(
            point,
            slope <= 1e-6 * Math.max(Math.abs(point.value()), 1e-2)
                ? StopReason.CONVERGED
                : StopReason.STALLED);
      }
      if (next != null) {
        iterations++;
        memory.learn(point, next);
        point = next;
      }
      if (next == null || chart.isFar(point.coordinates())) {
        chart = chart(point.p());
        point = chart.origin();
        memory.clear();
      }
    }
  }

  /** A step that meets the Wolfe conditions, found by bracketing; null if none lowers the value. */
  private static CayleyChart.@Nullable Point search(
      CayleyChart chart, CayleyChart.Point from, double[] direction) {
    double slope = Vectors.unrolledDot(from.gradient(), direction);
    double longest = Math.sqrt(from.p().numRows) / norm(direction);
    double low = 0;
    double high = Double.POSITIVE_INFINITY;
    double length = Math.min(1, longest);
    CayleyChart.Point best = null;
    for (int trial = 0; trial < LINE_TRIALS && -slope * length > Math.ulp(from.value()); trial++) {
      CayleyChart.Point point = chart.at(Lbfgs.plus(from.coordinates(), length, direction));
      if (point.value() < from.value() + 1e-4 * length * slope) {
        best = point;
        if (Vectors.unrolledDot(point.gradient(), direction) >= 0.9 * slope || length >= longest)
          break;
        low = length;
      } else {
        high = length;
      }
      length = Double.isInfinite(high) ? Math.min(4 * length, longest) : low + (high - low) / 3;
    }
    return best;
  }

  private static double norm(double[] v) {
    return Math.sqrt(Vectors.unrolledDot(v, v));
  }
}
