package org.descrambler.internal.algebra;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.DecompositionInterface;

/**
 * Pure Java linear algebra. EJML overwrites inputs, leaves values unordered and fails by boolean.
 */
public final class Ejml implements LinearAlgebra {
  @Override
  public String name() {
    return "EJML";
  }

  @Override
  public DMatrixRMaj multiply(
      DMatrixRMaj a, boolean transposeA, DMatrixRMaj b, boolean transposeB) {
    return CommonOps_DDRM.mult(
        transposeA ? Matrices.transpose(a) : a, transposeB ? Matrices.transpose(b) : b, null);
  }

  @Override
  public Eigen eigen(DMatrixRMaj symmetric) {
    return eigen(symmetric, true);
  }

  private static Eigen eigen(DMatrixRMaj symmetric, boolean withVectors) {
    int d = symmetric.numRows;
    var eigen = decompose(DecompositionFactory_DDRM.eig(d, withVectors, true), symmetric);
    double[] values = IntStream.range(0, d).mapToDouble(i -> eigen.getEigenvalue(i).real).toArray();
    int[] order = Matrices.fallingOrder(values);
    DMatrixRMaj vectors = new DMatrixRMaj(withVectors ? d : 0, d);
    for (int i = 0; i < vectors.numRows; i++)
      System.arraycopy(
          requireNonNull(eigen.getEigenVector(order[i])).data, 0, vectors.data, i * d, d);
    return new Eigen(Matrices.pick(values, order), vectors);
  }

  @Override
  public double[] eigenvalues(DMatrixRMaj symmetric) {
    return eigen(symmetric, false).values();
  }

  @Override
  public Svd svd(DMatrixRMaj a) {
    var svd = decompose(DecompositionFactory_DDRM.svd(a.numRows, a.numCols, true, true, true), a);
    double[] values = Arrays.copyOf(svd.getSingularValues(), svd.numberOfSingularValues());
    int[] order = Matrices.fallingOrder(values);
    return new Svd(
        Matrices.transpose(Matrices.rows(svd.getU(null, true), order)),
        Matrices.pick(values, order),
        Matrices.rows(svd.getV(null, true), order));
  }

  @Override
  public DMatrixRMaj completeBasis(DMatrixRMaj tall) {
    // EJML's QR gives up on a zero column, which dead inputs and absent biases produce; U has none.
    return Matrices.transpose(
        decompose(DecompositionFactory_DDRM.qr(tall.numRows, tall.numCols), svd(tall).u())
            .getQ(null, false));
  }

  @Override
  public DMatrixRMaj inverse(DMatrixRMaj square) {
    DMatrixRMaj inverse = square.copy();
    if (!CommonOps_DDRM.invert(inverse) || !Matrices.finite(inverse.data))
      throw new ArithmeticException("The matrix is singular");
    return inverse;
  }

  @Override
  public int determinantSign(DMatrixRMaj square) {
    int d = square.numRows;
    var lu = decompose(DecompositionFactory_DDRM.lu(d, d), square);
    DMatrixRMaj upper = lu.getUpper(null);
    int[] pivots = lu.getRowPivotV(null);
    int sign = 1;
    for (int i = 0; i < d; i++) {
      sign *= (int) Math.signum(upper.get(i, i));
      for (int j = 0; j < i; j++) if (pivots[j] > pivots[i]) sign = -sign;
    }
    return sign;
  }

  @Override
  public Scatter scatter(int width) {
    DMatrixRMaj sum = new DMatrixRMaj(width, width);
    return new Scatter() {
      @Override
      public void add(double[] rows, int count) {
        DMatrixRMaj block = DMatrixRMaj.wrap(count, width, rows);
        CommonOps_DDRM.multAddTransA(block, block, sum);
      }

      @Override
      public DMatrixRMaj sum() {
        return sum.copy();
      }
    };
  }

  private static <T extends DecompositionInterface<DMatrixRMaj>> T decompose(
      T decomposition, DMatrixRMaj a) {
    if (!decomposition.decompose(a.copy()))
      throw new ArithmeticException(
          "A decomposition of a " + a.numRows + " x " + a.numCols + " matrix did not converge");
    return decomposition;
  }
}
