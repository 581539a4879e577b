package org.descrambler.openblas.internal;

import static org.bytedeco.openblas.global.openblas.LAPACKE_dgeqrf;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dgesdd;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dgesvd;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dgetrf;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dgetri;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dorgqr;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dormqr;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dsyev;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dsyevd;
import static org.bytedeco.openblas.global.openblas.LAPACK_COL_MAJOR;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasLower;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasNoTrans;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasRowMajor;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasTrans;
import static org.bytedeco.openblas.global.openblas_nolapack.cblas_dgemm;
import static org.bytedeco.openblas.global.openblas_nolapack.cblas_dsyrk;
import static org.bytedeco.openblas.presets.openblas_nolapack.blas_get_num_threads;
import static org.bytedeco.openblas.presets.openblas_nolapack.blas_set_num_threads;
import static org.descrambler.openblas.internal.Lapack.AS_IS;
import static org.descrambler.openblas.internal.Lapack.LEFT;
import static org.descrambler.openblas.internal.Lapack.LOWER;

import java.util.Arrays;
import java.util.function.Supplier;
import org.bytedeco.javacpp.DoublePointer;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * BLAS and LAPACK, using only calls that ND4J's older OpenBLAS has too. LAPACK is column-major, so
 * it sees each row-major matrix as its transpose; that is used throughout to avoid copies.
 */
final class OpenBlas implements LinearAlgebra {

  /**
   * LAPACK counts its workspace in 32 bits. These are the largest sizes whose 2n² + 6n + 1 and 4n²
   * + 7n fit, with room for blocking.
   */
  static final int LARGEST_DSYEVD = 32_700;

  static final int LARGEST_DGESDD = 23_100;

  private static final int TILE = 8;

  /** Inverse iteration is the quicker way to one vector in this many, or fewer. */
  private static final int FEW_VECTORS = 16;

  private final int largestEigen;
  private final int largestSvd;
  private int scopes;
  private int usualThreads;

  OpenBlas() {
    this(LARGEST_DSYEVD, LARGEST_DGESDD);
  }

  /**
   * Past these sizes, QR iteration takes the place of divide and conquer. It is slower, and needs
   * less workspace.
   */
  OpenBlas(int largestEigen, int largestSvd) {
    this.largestEigen = largestEigen;
    this.largestSvd = largestSvd;
  }

  @Override
  public String name() {
    return "OpenBLAS";
  }

  @Override
  public DMatrixRMaj multiply(
      DMatrixRMaj a, boolean transposeA, DMatrixRMaj b, boolean transposeB) {
    int inner = transposeA ? a.numRows : a.numCols;
    if (inner != (transposeB ? b.numCols : b.numRows))
      throw new IllegalArgumentException("The inner dimensions of a product differ");
    DMatrixRMaj c =
        new DMatrixRMaj(transposeA ? a.numCols : a.numRows, transposeB ? b.numRows : b.numCols);
    if (inner == 0 || c.data.length == 0) return c;
    int m = c.numRows;
    int n = c.numCols;
    int opA = transposeA ? CblasTrans : CblasNoTrans;
    int opB = transposeB ? CblasTrans : CblasNoTrans;
    if (a.data == b.data && a.numRows == b.numRows && transposeA != transposeB) {
      cblas_dsyrk(CblasRowMajor, CblasLower, opA, m, inner, 1, a.data, a.numCols, 0, c.data, m);
      return mirrored(c);
    }
    cblas_dgemm(
        CblasRowMajor,
        opA,
        opB,
        m,
        n,
        inner,
        1,
        a.data,
        a.numCols,
        b.data,
        b.numCols,
        0,
        c.data,
        n);
    return c;
  }

  @Override
  public Eigen eigen(DMatrixRMaj symmetric) {
    return decompose(symmetric, (byte) 'V');
  }

  @Override
  public Eigen eigen(DMatrixRMaj symmetric, int vectors) {
    if (vectors == 0 || vectors > symmetric.numRows / FEW_VECTORS)
      return LinearAlgebra.super.eigen(symmetric, vectors);
    return Tridiagonal.leading(symmetric, vectors)
        .orElseGet(() -> LinearAlgebra.super.eigen(symmetric, vectors));
  }

  @Override
  public double[] eigenvalues(DMatrixRMaj symmetric) {
    return decompose(symmetric, (byte) 'N').values();
  }

  /** LAPACK's values rise, so it is given −A. */
  private Eigen decompose(DMatrixRMaj symmetric, byte job) {
    int d = symmetric.numRows;
    DMatrixRMaj vectors = symmetric.copy();
    for (int i = 0; i < d * d; i++) vectors.data[i] = -vectors.data[i];
    double[] values = new double[d];
    if (d > largestEigen)
      Lapack.check(
          "dsyev", () -> LAPACKE_dsyev(LAPACK_COL_MAJOR, job, LOWER, d, vectors.data, d, values));
    else
      Lapack.check(
          "dsyevd", () -> LAPACKE_dsyevd(LAPACK_COL_MAJOR, job, LOWER, d, vectors.data, d, values));
    for (int i = 0; i < d; i++) values[i] = -values[i];
    return new Eigen(values, vectors);
  }

  @Override
  public Svd svd(DMatrixRMaj a) {
    // LAPACK decomposes the transpose, which is m x n, so U and Vᵀ change places.
    int m = a.numCols;
    int n = a.numRows;
    int k = Math.min(m, n);
    double[] u = new double[n * k];
    double[] s = new double[k];
    double[] vt = new double[k * m];
    byte thin = 'S';
    Supplier<Integer> divideAndConquer =
        () -> LAPACKE_dgesdd(LAPACK_COL_MAJOR, thin, m, n, a.data.clone(), m, s, vt, m, u, k);
    Supplier<Integer> qrIteration =
        () ->
            LAPACKE_dgesvd(
                LAPACK_COL_MAJOR,
                thin,
                thin,
                m,
                n,
                a.data.clone(),
                m,
                s,
                vt,
                m,
                u,
                k,
                new double[k]);
    // Divide and conquer fails to converge on rare matrices, which the slower QR iteration takes.
    if (k > largestSvd || Lapack.call(divideAndConquer) != 0) Lapack.check("dgesvd", qrIteration);
    return new Svd(DMatrixRMaj.wrap(n, k, u), s, DMatrixRMaj.wrap(k, m, vt));
  }

  @Override
  public DMatrixRMaj completeBasis(DMatrixRMaj tall) {
    return new Reflections(tall).basis();
  }

  @Override
  public Qr qr(DMatrixRMaj tall) {
    return new Reflections(tall);
  }

  /** Householder's reflections, which cost less to apply than to multiply out. */
  private static final class Reflections implements Qr {
    private final int d;
    private final int r;
    private final double[] columns;
    private final double[] scales;

    Reflections(DMatrixRMaj tall) {
      d = tall.numRows;
      r = tall.numCols;
      columns = new double[d * r];
      for (int top = 0; top < d; top += TILE)
        for (int j = 0; j < r; j++)
          for (int i = top; i < Math.min(d, top + TILE); i++)
            columns[j * d + i] = tall.data[i * r + j];
      scales = new double[r];
      Lapack.check("dgeqrf", () -> LAPACKE_dgeqrf(LAPACK_COL_MAJOR, d, r, columns, d, scales));
    }

    @Override
    public DMatrixRMaj factor() {
      DMatrixRMaj factor = new DMatrixRMaj(r, r);
      for (int j = 0; j < r; j++)
        for (int i = 0; i <= j; i++) factor.data[i * r + j] = columns[j * d + i];
      return factor;
    }

    @Override
    public DMatrixRMaj times(DMatrixRMaj rows) {
      DMatrixRMaj product = rows.copy();
      int n = rows.numRows;
      if (n > 0)
        Lapack.check(
            "dormqr",
            () ->
                LAPACKE_dormqr(
                    LAPACK_COL_MAJOR, LEFT, AS_IS, d, n, r, columns, d, scales, product.data, d));
      return product;
    }

    DMatrixRMaj basis() {
      double[] all = Arrays.copyOf(columns, d * d);
      Lapack.check("dorgqr", () -> LAPACKE_dorgqr(LAPACK_COL_MAJOR, d, d, r, all, d, scales));
      return DMatrixRMaj.wrap(d, d, all);
    }

    /** A reflection with a scale of zero is the identity. */
    @Override
    public int determinantSign() {
      return Arrays.stream(scales).filter(scale -> scale != 0).count() % 2 == 0 ? 1 : -1;
    }
  }

  @Override
  public DMatrixRMaj inverse(DMatrixRMaj square) {
    int d = square.numRows;
    DMatrixRMaj inverse = square.copy();
    int[] pivots = new int[d];
    Lapack.check("dgetrf", () -> LAPACKE_dgetrf(LAPACK_COL_MAJOR, d, d, inverse.data, d, pivots));
    Lapack.check("dgetri", () -> LAPACKE_dgetri(LAPACK_COL_MAJOR, d, inverse.data, d, pivots));
    return inverse;
  }

  @Override
  public int determinantSign(DMatrixRMaj square) {
    int d = square.numRows;
    double[] lu = square.data.clone();
    int[] pivots = new int[d];
    Lapack.check(
        "dgetrf", () -> Math.min(0, LAPACKE_dgetrf(LAPACK_COL_MAJOR, d, d, lu, d, pivots)));
    int sign = 1;
    for (int i = 0; i < d; i++)
      sign *= (int) Math.signum(lu[i * d + i]) * (pivots[i] == i + 1 ? 1 : -1);
    return sign;
  }

  @Override
  public Scatter scatter(int width) {
    return new NativeScatter(width);
  }

  /** The thread count belongs to the process, so the last scope to close puts it back. */
  @Override
  public synchronized Scope singleThreaded() {
    if (scopes++ == 0) {
      usualThreads = blas_get_num_threads();
      blas_set_num_threads(1);
    }
    return this::endScope;
  }

  private synchronized void endScope() {
    if (--scopes == 0) blas_set_num_threads(usualThreads);
  }

  private static DMatrixRMaj mirrored(DMatrixRMaj lower) {
    int d = lower.numRows;
    // Tiles keep both the rows and the columns in the cache.
    for (int top = 0; top < d; top += TILE)
      for (int j = 0; j < Math.min(d, top + TILE); j++)
        for (int i = Math.max(top, j + 1); i < Math.min(d, top + TILE); i++)
          lower.data[j * d + i] = lower.data[i * d + j];
    return lower;
  }

  /** The sum stays in native memory, since JNI would copy a Java array in and out at each call. */
  private static final class NativeScatter implements Scatter {
    private final int width;
    private final DoublePointer sum;
    private DoublePointer block = new DoublePointer(1L);

    NativeScatter(int width) {
      this.width = width;
      sum = new DoublePointer((long) width * width).zero();
    }

    @Override
    public void add(double[] rows, int count) {
      if (block.capacity() < (long) count * width) {
        block.close();
        block = new DoublePointer((long) count * width);
      }
      block.put(rows, 0, count * width);
      cblas_dsyrk(
          CblasRowMajor, CblasLower, CblasTrans, width, count, 1, block, width, 1, sum, width);
    }

    @Override
    public DMatrixRMaj sum() {
      DMatrixRMaj lower = new DMatrixRMaj(width, width);
      sum.get(lower.data);
      return mirrored(lower);
    }

    @Override
    public void close() {
      sum.close();
      block.close();
    }
  }
}
