package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.LinearAssignment;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Solvers on the permutation group. */
final class PermutationSolver {
  private PermutationSolver() {}

  /** Diagonality is an assignment of neurons to positions, and is solved exactly. */
  static Solution assign(Diagonality criterion, TapProblem problem) {
    int d = problem.width();
    DMatrixRMaj w = Matrices.resized(problem.weights(), d, d);
    DMatrixRMaj reward = Matrices.of(d, d, (i, j) -> criterion.reward(w.unsafe_get(i, j)));
    int[] order = LinearAssignment.best(reward);
    double optimum = IntStream.range(0, d).mapToDouble(j -> reward.get(order[j], j)).sum();
    return Solution.exact(
        "assignment", Matrices.permutation(order), CommonOps_DDRM.trace(reward), optimum);
  }

  /** A quadratic criterion is a quadratic assignment: the best of several starts, after swaps. */
  static Solution search(QuadraticCriterion criterion, TapProblem problem, SolverLimits limits) {
    int d = problem.width();
    double sign = criterion.goal() == Criterion.Goal.MINIMISE ? 1 : -1;
    DMatrixRMaj a = criterion.operator(d).matrix(Backends.algebra());
    CommonOps_DDRM.scale(sign, a);
    DMatrixRMaj c = problem.matrix(criterion.centred());
    int[] identity = IntStream.range(0, d).toArray();
    List<int[]> starts = new ArrayList<>(Seriation.candidates(c));
    starts.add(identity.clone());
    starts.sort(Comparator.comparingDouble(order -> value(a, c, order)));
    long start = System.nanoTime();
    int sweeps = 0;
    StopReason limit = null;
    for (int[] order : starts) {
      boolean improved = true;
      while (improved && limit == null) {
        limit = limits.spent(sweeps, start);
        if (limit == null) {
          improved = sweep(a, c, order);
          sweeps++;
        }
      }
    }
    int[] best = Collections.min(starts, Comparator.comparingDouble(order -> value(a, c, order)));
    return new Solution(
        Matrices.permutation(best),
        sign * value(a, c, identity),
        sign * value(a, c, best),
        OptionalDouble.empty(),
        new Solution.Search("ordering", sweeps, limit == null ? StopReason.CONVERGED : limit));
  }

  /** Σᵢⱼ Aᵢⱼ C[order i, order j]. */
  private static double value(DMatrixRMaj a, DMatrixRMaj c, int[] order) {
    return Matrices.dot(a.data, reordered(c, order).data);
  }

  private static DMatrixRMaj reordered(DMatrixRMaj c, int[] order) {
    return Matrices.of(order.length, order.length, (i, j) -> c.unsafe_get(order[i], order[j]));
  }

  /** Gives each position its best swap. With B[i, n] = Σₖ Aᵢₖ C[order k, n], a trial takes O(1). */
  private static boolean sweep(DMatrixRMaj a, DMatrixRMaj c, int[] order) {
    int d = order.length;
    DMatrixRMaj b = Matrices.times(a, Matrices.rows(c, order));
    double noise = 1e-12 * Math.sqrt(Matrices.energy(a) * Matrices.energy(c)) / d;
    boolean improved = false;
    for (int i = 0; i < d; i++) {
      int partner = -1;
      double best = -noise;
      int m = order[i];
      for (int j = 0; j < d; j++) {
        int n = order[j];
        double change =
            2 * (b.unsafe_get(i, n) - b.unsafe_get(i, m) + b.unsafe_get(j, m) - b.unsafe_get(j, n))
                + (a.unsafe_get(i, i) + a.unsafe_get(j, j) - 2 * a.unsafe_get(i, j))
                    * (c.unsafe_get(m, m) + c.unsafe_get(n, n) - 2 * c.unsafe_get(m, n));
        if (change < best) {
          best = change;
          partner = j;
        }
      }
      if (partner < 0) continue;
      int n = order[partner];
      for (int row = 0; row < d; row++) {
        double factor = a.unsafe_get(row, i) - a.unsafe_get(row, partner);
        for (int k = 0; k < d; k++)
          b.data[row * d + k] += factor * (c.data[n * d + k] - c.data[m * d + k]);
      }
      Seriation.swap(order, i, partner);
      improved = true;
    }
    return improved;
  }
}
