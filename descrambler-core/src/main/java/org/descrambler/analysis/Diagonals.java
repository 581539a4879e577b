package org.descrambler.analysis;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Tensor;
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

  /** States the main diagonal's share, where it is well above an even one. */
  record Share() implements Study {
    @Override
    public List<Finding> findings(Analysis analysis) {
      DMatrixRMaj w = analysis.onAxes();
      double share = Diagonals.of(w).share(0);
      double least = Math.max(0.05, 5.0 / Math.max(w.numRows, w.numCols));
      if (Math.min(w.numRows, w.numCols) < 8 || share <= least) return List.of();
      return List.of(
          Finding.Kind.DIAGONAL.found(
              Map.of("share", share),
              "The main diagonal holds %.0f%% of the squared norm.",
              100 * share));
    }

    /**
     * A rotation can bring a part of any matrix onto the diagonal, so the control must come near.
     */
    @Override
    public boolean shownBy(Finding finding, Analysis control) {
      return Diagonals.of(control.onAxes()).share(0)
          >= 0.75 * finding.values().getOrDefault("share", 0.0);
    }

    /** Weights beyond the axes, which the finding does not speak of, stay. */
    @Override
    public Optional<Finding> tested(Finding finding, FindingAblation trial) {
      DMatrixRMaj w = trial.analysis().weights();
      int rows = trial.analysis().rows().size();
      int columns = trial.analysis().columns().size();
      return trial.keeping(
          Matrices.of(
              w.numRows,
              w.numCols,
              (i, j) -> i == j || i >= rows || j >= columns ? w.unsafe_get(i, j) : 0),
          finding,
          "without what lies off it");
    }

    @Override
    public Map<String, Tensor> arrays(Analysis analysis) {
      Diagonals all = analysis.diagonals();
      return Map.of(
          "diagonal", Matrices.tensor(all.main), "diagonal-shares", Matrices.tensor(all.shares));
    }
  }
}
