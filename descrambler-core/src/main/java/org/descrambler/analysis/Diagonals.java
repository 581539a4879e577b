package org.descrambler.analysis;

import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/**
 * The diagonals of a matrix.
 *
 * @param main the entries of the main diagonal
 * @param shares each diagonal's share of ‖W‖², by offset (column − row) from the lowest on
 */
public record Diagonals(double[] main, int lowestOffset, double[] shares) {
  static Diagonals of(DMatrixRMaj w) {
    double total = Matrices.energy(w);
    double[] shares = new double[w.numRows + w.numCols - 1];
    for (int i = 0; i < w.numRows && total > 0; i++) {
      for (int j = 0; j < w.numCols; j++)
        shares[j - i + w.numRows - 1] += w.unsafe_get(i, j) * w.unsafe_get(i, j) / total;
    }
    return new Diagonals(Matrices.diagonal(w), 1 - w.numRows, shares);
  }

  /** The share of ‖W‖² on one diagonal; 0 is the main one. */
  public double share(int offset) {
    return shares[offset - lowestOffset];
  }
}
