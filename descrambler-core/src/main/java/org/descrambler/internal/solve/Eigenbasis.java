package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * The eigenvalues of C, falling and not below zero, and its eigenvectors, one per row. Where C has
 * a known null space, there are fewer values than vectors: the last vectors span that space.
 */
public record Eigenbasis(double[] values, DMatrixRMaj vectors) {
  static Eigenbasis of(DMatrixRMaj c) {
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(c);
    return new Eigenbasis(
        Vectors.map(eigen.values(), value -> Math.max(0, value)), eigen.vectors());
  }

  /** The vectors that have values. */
  public DMatrixRMaj leading() {
    return values.length == vectors.numRows ? vectors : Matrices.rows(vectors, 0, values.length);
  }

  /** vᵀ C v for each row v of a matrix, given that matrix times the leading vectors' transpose. */
  public double[] energies(DMatrixRMaj overlaps) {
    double[] energies = new double[overlaps.numRows];
    for (int i = 0; i < energies.length; i++) {
      for (int j = 0; j < values.length; j++)
        energies[i] += values[j] * overlaps.unsafe_get(i, j) * overlaps.unsafe_get(i, j);
    }
    return energies;
  }

  /**
   * Settles, in place, what the eigenvalues leave open, from quantities that do not depend on the
   * order of the neurons. A repeated or null eigenspace is ordered by the energy of the weights in
   * it, and then by where along the inputs that energy lies. Each vector u is signed so that the
   * largest entry of uᵀW is positive.
   */
  Eigenbasis fixGauge(DMatrixRMaj weights) {
    DMatrixRMaj projected = Matrices.times(leading(), weights);
    double noise = 8 * Math.ulp(1.0) * Math.sqrt(vectors.numRows);
    double negligible = noise * Matrices.energy(weights);
    for (int[] tie : ties(values, noise * values[0])) {
      double[] energy = diagonalise(projected, tie[0], tie[1], false);
      for (int[] inner : ties(energy, 1e-12 * energy[0] + negligible)) {
        if (energy[inner[0]] > negligible)
          diagonalise(projected, tie[0] + inner[0], tie[0] + inner[1], true);
      }
    }
    for (int i = 0; i < projected.numRows; i++) {
      double largest = 0;
      for (int j = 0; j < projected.numCols; j++)
        if (Math.abs(projected.unsafe_get(i, j)) > Math.abs(largest) * (1 + 1e-9))
          largest = projected.unsafe_get(i, j);
      if (largest < 0) Matrices.negateRow(vectors, i);
    }
    return this;
  }

  /** Turns some vectors, and their rows of UᵀW, into the principal axes of those rows. */
  private double[] diagonalise(DMatrixRMaj projected, int from, int to, boolean byPosition) {
    DMatrixRMaj rows = Matrices.rows(projected, from, to);
    DMatrixRMaj weighted =
        byPosition
            ? Matrices.of(
                rows.numRows, rows.numCols, (i, j) -> rows.unsafe_get(i, j) * (rows.numCols - j))
            : rows;
    LinearAlgebra.Eigen axes =
        Backends.algebra().eigen(Matrices.timesTranspose(weighted, weighted));
    Matrices.setRows(projected, from, Matrices.times(axes.vectors(), rows));
    Matrices.setRows(
        vectors, from, Matrices.times(axes.vectors(), Matrices.rows(vectors, from, to)));
    return axes.values();
  }

  /** The ranges [from, to) of two or more falling values that are equal within the tolerance. */
  private static List<int[]> ties(double[] falling, double tolerance) {
    List<int[]> ranges = new ArrayList<>();
    int from = 0;
    while (from < falling.length) {
      int to = from + 1;
      while (to < falling.length
          && (falling[from] - falling[to] <= tolerance || falling[from] <= tolerance)) to++;
      if (to - from > 1) ranges.add(new int[] {from, to});
      from = to;
    }
    return ranges;
  }
}
