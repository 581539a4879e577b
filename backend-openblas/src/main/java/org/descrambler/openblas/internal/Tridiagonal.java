package org.descrambler.openblas.internal;

import static org.bytedeco.openblas.global.openblas.LAPACKE_dormtr;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dsterf;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dstevx;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dsytrd;
import static org.bytedeco.openblas.global.openblas.LAPACK_COL_MAJOR;
import static org.descrambler.openblas.internal.Lapack.AS_IS;
import static org.descrambler.openblas.internal.Lapack.LEFT;
import static org.descrambler.openblas.internal.Lapack.LOWER;

import java.util.Arrays;
import java.util.Optional;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * All eigenvalues and a few vectors of a symmetric matrix, from one reduction to three diagonals.
 */
final class Tridiagonal {

  private final int d;
  private final double[] reflections;
  private final double[] scales;
  private final double[] diagonal;
  private final double[] beside;

  /**
   * Reduces −A / unit, since LAPACK's values rise, and these routines do not guard against
   * overflow.
   */
  private Tridiagonal(DMatrixRMaj symmetric, double unit) {
    d = symmetric.numRows;
    reflections = new double[d * d];
    for (int i = 0; i < d * d; i++) reflections[i] = -symmetric.data[i] / unit;
    scales = new double[d];
    diagonal = new double[d];
    beside = new double[d];
    Lapack.check(
        "dsytrd",
        () -> LAPACKE_dsytrd(LAPACK_COL_MAJOR, LOWER, d, reflections, d, diagonal, beside, scales));
  }

  /** Empty for a matrix of zeros, and on the rare one where inverse iteration does not converge. */
  static Optional<LinearAlgebra.Eigen> leading(DMatrixRMaj symmetric, int count) {
    double unit =
        Arrays.stream(symmetric.data, 0, symmetric.getNumElements()).map(Math::abs).max().orElse(0);
    if (unit == 0) return Optional.empty();
    Tridiagonal reduced = new Tridiagonal(symmetric, unit);
    return reduced
        .vectors(count)
        .map(
            vectors ->
                new LinearAlgebra.Eigen(
                    Arrays.stream(reduced.values()).map(value -> -value * unit).toArray(),
                    vectors));
  }

  private double[] values() {
    double[] values = diagonal.clone();
    Lapack.check("dsterf", () -> LAPACKE_dsterf(d, values, beside.clone()));
    return values;
  }

  private Optional<DMatrixRMaj> vectors(int count) {
    DMatrixRMaj vectors = new DMatrixRMaj(count, d);
    int[] found = new int[1];
    int status =
        Lapack.call(
            () ->
                LAPACKE_dstevx(
                    LAPACK_COL_MAJOR,
                    (byte) 'V',
                    (byte) 'I',
                    d,
                    diagonal.clone(),
                    beside.clone(),
                    0,
                    0,
                    1,
                    count,
                    2 * Double.MIN_NORMAL,
                    found,
                    new double[d],
                    vectors.data,
                    d,
                    new int[d]));
    if (status != 0 || found[0] != count) return Optional.empty();
    double[] z = vectors.data;
    Lapack.check(
        "dormtr",
        () ->
            LAPACKE_dormtr(
                LAPACK_COL_MAJOR, LEFT, LOWER, AS_IS, d, count, reflections, d, scales, z, d));
    return Optional.of(vectors);
  }
}
