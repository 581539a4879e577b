package org.descrambler.internal.criteria;

import java.util.function.IntToDoubleFunction;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;

/** Orthonormal bases on d points, one vector per row. */
final class Bases {
  private Bases() {}

  /** The frequency of a row of {@link #fourier}: 0, 1, 1, 2, 2, …, and d/2 once for even d. */
  static int frequency(int row) {
    return (row + 1) / 2;
  }

  /** The constant, then cosine and sine of each frequency. */
  static DMatrixRMaj fourier(int d) {
    double[] cos = Vectors.of(d, j -> Math.cos(2 * Math.PI * j / d));
    double[] sin = Vectors.of(d, j -> Math.sin(2 * Math.PI * j / d));
    DMatrixRMaj basis = new DMatrixRMaj(d, d);
    for (int i = 0; i < d; i++) {
      int k = frequency(i);
      double scale = Math.sqrt((k == 0 || 2 * k == d ? 1.0 : 2.0) / d);
      double[] wave = i > 0 && i % 2 == 0 ? sin : cos;
      for (int j = 0; j < d; j++) basis.data[i * d + j] = scale * wave[k * j % d];
    }
    return basis;
  }

  /** Cosines with i half-cycles in row i: the Fourier basis of a signal mirrored at its ends. */
  static DMatrixRMaj cosine(int d) {
    return Matrices.of(
        d,
        d,
        (i, j) ->
            Math.sqrt((i == 0 ? 1.0 : 2.0) / d)
                * Math.cos(Math.PI * ((long) i * (2 * j + 1) % (4L * d)) / (2 * d)));
  }

  /** An operator that is diagonal in the Fourier basis. */
  static QuadraticCriterion.Operator circulant(int d, IntToDoubleFunction byFrequency) {
    return new QuadraticCriterion.Operator(
        Vectors.of(d, i -> byFrequency.applyAsDouble(frequency(i))), fourier(d));
  }

  /** sin²(π k / m), with exactly equal results for equivalent k. */
  static double squaredSine(long k, int m) {
    long rest = k % m;
    return Math.pow(Math.sin(Math.PI * (double) Math.min(rest, m - rest) / m), 2);
  }
}
