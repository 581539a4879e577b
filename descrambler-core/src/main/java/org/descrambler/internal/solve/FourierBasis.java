package org.descrambler.internal.solve;

import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * The constant, then cosine and sine of each frequency, applied by FFT: d log d for each vector,
 * where the matrix takes d². Thread-safe.
 */
final class FourierBasis implements Basis {
  /** Columns are moved this many at a time, which is a line of the cache. */
  private static final int STRIP = 8;

  private final int d;

  /**
   * Entry i of a packed transform, times factors[i], is the overlap with the basis's row rows[i].
   */
  private final int[] rows;

  private final double[] factors;

  FourierBasis(int d) {
    this.d = d;
    rows = new int[d];
    factors = new double[d];
    for (int i = 0; i < d; i++) {
      // Entry 2k is the real part at frequency k, and 2k + 1 the imaginary. Frequency 0 has none of
      // that, so the last row takes its place.
      int row = i == 1 ? d - 1 : Math.max(0, i - 1);
      boolean sine = row > 0 && row % 2 == 0;
      rows[i] = row;
      factors[i] =
          (sine ? -1 : 1) * Math.sqrt((row == 0 || (row == d - 1 && !sine) ? 1.0 : 2.0) / d);
    }
  }

  @Override
  public DMatrixRMaj combining(DMatrixRMaj given) {
    int m = given.numCols;
    DMatrixRMaj combined = new DMatrixRMaj(d, m);
    DoubleFFT_1D transform = new DoubleFFT_1D(d);
    double[][] strip = new double[STRIP][d];
    for (int left = 0; left < m; left += STRIP) {
      int count = Math.min(STRIP, m - left);
      for (int i = 0; i < d; i++)
        for (int j = 0; j < count; j++)
          strip[j][i] =
              rows[i] < given.numRows ? given.data[rows[i] * m + left + j] / factors[i] : 0;
      for (int j = 0; j < count; j++) transform.realInverse(strip[j], true);
      for (int i = 0; i < d; i++)
        for (int j = 0; j < count; j++) combined.data[i * m + left + j] = strip[j][i];
    }
    return combined;
  }

  @Override
  public DMatrixRMaj overlaps(DMatrixRMaj given) {
    DMatrixRMaj byRow = new DMatrixRMaj(given.numRows, d);
    DoubleFFT_1D transform = new DoubleFFT_1D(d);
    for (int n = 0; n < given.numRows; n++) {
      double[] packed = Matrices.row(given, n);
      transform.realForward(packed);
      for (int i = 0; i < d; i++) byRow.data[n * d + rows[i]] = factors[i] * packed[i];
    }
    return Matrices.transpose(byRow);
  }

  /** T comes in last, so that one application of Q gives both P and the components. */
  @Override
  public Placement place(TapProblem problem, DMatrixRMaj u) {
    DMatrixRMaj all = problem.expanded(problem.completed(u));
    int determinant = d % 2 == 0 ? -1 : 1;
    if (determinant != problem.determinantSign(u)) Matrices.negateRow(all, d - 1);
    return new Placement(combining(all), Matrices.rows(all, 0, u.numRows));
  }
}
