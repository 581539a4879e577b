package org.descrambler.internal.solve;

import java.util.Arrays;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The largest tr(P W): orthogonal Procrustes, with the determinant held at +1. */
final class DiagonalSumSolver {
  private DiagonalSumSolver() {}

  static Solution solve(TapProblem problem) {
    int d = problem.width();
    DMatrixRMaj square = Matrices.resized(problem.weights(), d, d);
    LinearAlgebra.Svd svd = Backends.algebra().svd(square);
    double optimum = Arrays.stream(svd.values()).sum();
    if (Backends.algebra().determinantSign(svd.u())
        != Backends.algebra().determinantSign(svd.vt())) {
      Matrices.negateRow(svd.vt(), d - 1);
      optimum -= 2 * svd.values()[d - 1];
    }
    return Solution.exact("exact", Matrices.procrustes(svd), CommonOps_DDRM.trace(square), optimum);
  }
}
