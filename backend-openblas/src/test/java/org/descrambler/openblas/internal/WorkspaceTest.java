package org.descrambler.openblas.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dgesdd_work;
import static org.bytedeco.openblas.global.openblas.LAPACKE_dsyevd_work;
import static org.bytedeco.openblas.global.openblas.LAPACK_COL_MAJOR;

import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class WorkspaceTest {
  @Test
  void lapackAsksForNoMoreThan32BitsCountAtTheLargestSizesThatItIsGiven() {
    double[] none = new double[1];
    double[] work = new double[1];
    int d = OpenBlas.LARGEST_DSYEVD;
    LAPACKE_dsyevd_work(
        LAPACK_COL_MAJOR, (byte) 'V', (byte) 'L', d, none, d, none, work, -1, new int[1], -1);
    assertThat(work[0]).isBetween(2.0 * d * d, (double) Integer.MAX_VALUE);
    int k = OpenBlas.LARGEST_DGESDD;
    for (int rows : new int[] {k, 2 * k}) {
      LAPACKE_dgesdd_work(
          LAPACK_COL_MAJOR,
          (byte) 'S',
          rows,
          k,
          none,
          rows,
          none,
          none,
          rows,
          none,
          k,
          work,
          -1,
          new int[1]);
      assertThat(work[0]).isBetween(3.0 * k * k, (double) Integer.MAX_VALUE);
    }
  }

  @Test
  void theRoutinesPastThoseSizesGiveTheSameDecompositions() {
    LinearAlgebra usual = new OpenBlas();
    LinearAlgebra frugal = new OpenBlas(0, 0);
    DMatrixRMaj a = Mlp.gaussian(30, 20, 1, 1);
    DMatrixRMaj gram = usual.multiply(a, true, a, false);
    LinearAlgebra.Eigen eigen = frugal.eigen(gram);
    assertThat(eigen.values()).containsExactly(usual.eigenvalues(gram), within(1e-10));
    assertThat(new QuadraticCriterion.Operator(eigen.values(), eigen.vectors()).matrix(usual).data)
        .containsExactly(gram.data, within(1e-10));
    assertThat(Matrices.procrustes(frugal.svd(a)).data)
        .containsExactly(Matrices.procrustes(usual.svd(a)).data, within(1e-10));
  }
}
