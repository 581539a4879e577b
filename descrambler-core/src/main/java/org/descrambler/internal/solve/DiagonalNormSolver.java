package org.descrambler.internal.solve;

import java.util.Arrays;
import java.util.OptionalDouble;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;

/**
 * The largest ‖diag(P W)‖², by the polar iteration a ← diag(P W), Pᵀ ← polar(W diag(a)), which
 * rises at each step. Extrapolated steps are kept only where they rise too.
 */
final class DiagonalNormSolver {
  private static final double GAP = 1e-9;
  private static final int PATIENCE = 40;

  /** Up to this width, threads cost a decomposition more than they save. */
  private static final int SMALL = 384;

  /** The columns of W that meet the diagonal, in a basis of their own span: k x k. */
  private final DMatrixRMaj w;

  private record Step(LinearAlgebra.Svd svd, double[] diagonal, double value, double bound) {}

  private DiagonalNormSolver(DMatrixRMaj w) {
    this.w = w;
  }

  static Solution solve(TapProblem problem, SolverLimits limits) {
    return Parallel.withOneBlasThread(problem.width() <= SMALL, () -> search(problem, limits));
  }

  private static Solution search(TapProblem problem, SolverLimits limits) {
    int d = problem.width();
    int k = Math.min(d, problem.weights().numCols);
    DMatrixRMaj cut = Matrices.resized(problem.weights(), d, k);
    DMatrixRMaj p = k < d ? Backends.algebra().completeBasis(cut) : Matrices.identity(d);
    DMatrixRMaj span = Matrices.rows(p, 0, k);
    DiagonalNormSolver search = new DiagonalNormSolver(Matrices.times(span, cut));
    long start = System.nanoTime();
    double[] a = new double[k];
    Arrays.fill(a, 1);
    int iterations = search.approach(a, limits, start);
    Step best = search.step(a);
    a = best.diagonal();
    double bound = Math.min(best.bound(), Matrices.energy(cut));
    AndersonAcceleration extrapolation = new AndersonAcceleration();
    int idle = 0;
    StopReason stop;
    while (true) {
      if (bound - best.value() <= GAP * bound) stop = StopReason.CERTIFIED;
      else stop = idle > PATIENCE ? StopReason.STALLED : limits.spent(iterations, start);
      if (stop != null) break;
      Step step = search.step(a);
      iterations++;
      double gap = bound - best.value();
      bound = Math.min(bound, step.bound());
      if (step.value() >= best.value() * (1 - 1e-14) || Arrays.equals(a, best.diagonal())) {
        best = step;
        a = extrapolation.next(a, step.diagonal());
      } else {
        extrapolation = new AndersonAcceleration();
        a = best.diagonal();
      }
      idle = gap - (bound - best.value()) > 1e-14 * bound ? 0 : idle + 1;
    }
    Matrices.setRows(p, 0, Matrices.times(Matrices.procrustes(best.svd()), span));
    // Flipping a row costs nothing; take one off the diagonal, or else the weakest.
    if (Backends.algebra().determinantSign(p) < 0)
      Matrices.negateRow(p, k < d ? d - 1 : Matrices.risingOrder(best.diagonal())[0]);
    double[] raw = Matrices.diagonal(cut);
    return new Solution(
        p,
        Matrices.dot(raw, raw),
        best.value(),
        OptionalDouble.of(Math.max(bound, best.value())),
        new Solution.Search("polar", iterations, stop));
  }

  /**
   * Moves a, in place, towards the fixed point at half the cost per step, and returns the number of
   * steps. With (W diag(a))ᵀ W diag(a) = V Σ² Vᵀ, the next aⱼ is (V Σ Vᵀ)ⱼⱼ / aⱼ. Squaring loses
   * the small singular values, so this ends when the steps stop shrinking; only {@link #step}
   * certifies.
   */
  private int approach(double[] a, SolverLimits limits, long start) {
    int k = a.length;
    DMatrixRMaj gram = Matrices.transposeTimes(w, w);
    AndersonAcceleration extrapolation = new AndersonAcceleration();
    double previous = Double.POSITIVE_INFINITY;
    int steps = 0;
    while (previous > GAP && limits.spent(steps, start) == null) {
      LinearAlgebra.Eigen eigen =
          Backends.algebra()
              .eigen(Matrices.of(k, k, (i, j) -> a[i] * gram.unsafe_get(i, j) * a[j]));
      double[] image = new double[k];
      for (int i = 0; i < k; i++) {
        double value = Math.sqrt(Math.max(0, eigen.values()[i]));
        for (int j = 0; j < k; j++)
          image[j] += value * eigen.vectors().unsafe_get(i, j) * eigen.vectors().unsafe_get(i, j);
      }
      double change = 0;
      for (int j = 0; j < k; j++) {
        image[j] /= a[j];
        change = Math.max(change, Math.abs(Math.log(image[j] / a[j])));
      }
      if (!(change < previous)) break;
      // The first step only finds the scale of a, and says nothing of the way to go.
      System.arraycopy(steps++ == 0 ? image : extrapolation.next(a, image), 0, a, 0, k);
      // Where the next change would be within the gap, the certifying step can show that itself.
      if (steps > 2 && change * change < GAP * previous) break;
      previous = steps == 1 ? Double.MAX_VALUE : change;
    }
    return steps;
  }

  /**
   * With W diag(a) = U Σ Vᵀ, P is V Uᵀ. For any positive definite Y, no P exceeds tr(Y) · maxⱼ
   * wⱼᵀY⁻¹wⱼ. Y = U Σ Uᵀ is tight at the optimum; raising Σ to a floor covers a singular one.
   */
  private Step step(double[] a) {
    int k = w.numRows;
    LinearAlgebra.Svd svd =
        Backends.algebra().svd(Matrices.of(k, k, (i, j) -> w.unsafe_get(i, j) * a[j]));
    DMatrixRMaj z = Matrices.transposeTimes(svd.u(), w);
    double[] diagonal = new double[k];
    for (int i = 0; i < k; i++)
      for (int j = 0; j < k; j++) diagonal[j] += svd.vt().unsafe_get(i, j) * z.unsafe_get(i, j);
    double bound = Double.POSITIVE_INFINITY;
    for (double share = 1e-14; share < 1e-3 && svd.values()[0] > 0; share *= 10) {
      double floor = share * svd.values()[0];
      if (share > 1e-14 && floor < svd.values()[k - 1]) continue;
      double trace = 0;
      double[] forms = new double[k];
      for (int i = 0; i < k; i++) {
        double y = Math.max(svd.values()[i], floor);
        trace += y;
        for (int j = 0; j < k; j++) forms[j] += z.unsafe_get(i, j) * z.unsafe_get(i, j) / y;
      }
      bound = Math.min(bound, trace * Arrays.stream(forms).max().orElseThrow());
    }
    return new Step(svd, Vectors.map(diagonal, Math::abs), Matrices.dot(diagonal, diagonal), bound);
  }
}
