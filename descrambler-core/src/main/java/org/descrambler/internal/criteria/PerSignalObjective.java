package org.descrambler.internal.criteria;

import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Objective;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** A function f of one descrambled signal y = P s, averaged over all signals. */
interface PerSignalObjective {
  /** Returns f(y), and writes ∂f/∂y into the zeroed slope. */
  double apply(double[] y, double[] slope);

  /** η = mean f(P s), and ∂η/∂P = mean (∂f/∂y) sᵀ. */
  default Objective averagedOver(TapData data) {
    int d = data.width();
    return p -> {
      DMatrixRMaj gradient = new DMatrixRMaj(d, d);
      double[] sumAndCount = new double[2];
      data.forEachBatch(
          signals -> {
            DMatrixRMaj rows = data.algebra().multiply(signals, false, p, true);
            for (int i = 0; i < rows.numRows; i++) {
              double[] slope = new double[d];
              sumAndCount[0] += apply(Matrices.row(rows, i), slope);
              System.arraycopy(slope, 0, rows.data, i * d, d);
            }
            sumAndCount[1] += rows.numRows;
            CommonOps_DDRM.addEquals(gradient, data.algebra().multiply(rows, true, signals, false));
          });
      CommonOps_DDRM.divide(gradient, sumAndCount[1]);
      return new Objective.Evaluation(sumAndCount[0] / sumAndCount[1], gradient);
    };
  }
}
