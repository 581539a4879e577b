package org.descrambler.samples.internal.replica;

import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.linear.RealMatrix;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/** A matrix and an offset, fitted by ridge regression. Rows are samples. */
record LinearMap(INDArray matrix, INDArray offset) {
  /** Keeps the fit determined where there are few traces. It is per trace. */
  private static final double RIDGE = 1e-6;

  static LinearMap fit(INDArray inputs, INDArray outputs) {
    int count = inputs.rows();
    INDArray mean = inputs.mean(0).reshape(1, -1);
    try (INDArray centred = inputs.subRowVector(mean)) {
      INDArray gram = Nd4j.gemm(centred, centred, true, false);
      gram.addi(Nd4j.eye(gram.rows()).castTo(DataType.DOUBLE).muli(RIDGE * count));
      INDArray cross = Nd4j.gemm(centred, outputs, true, false);
      RealMatrix solved =
          new QRDecomposition(MatrixUtils.createRealMatrix(gram.toDoubleMatrix()))
              .getSolver()
              .solve(MatrixUtils.createRealMatrix(cross.toDoubleMatrix()));
      INDArray matrix = Nd4j.createFromArray(solved.getData());
      return new LinearMap(matrix, outputs.mean(0).reshape(1, -1).sub(mean.mmul(matrix)));
    }
  }

  INDArray apply(INDArray inputs) {
    // Rows stay contiguous, which a plain product's would not.
    INDArray outputs =
        Nd4j.createUninitialized(
            DataType.DOUBLE, new long[] {inputs.rows(), matrix.columns()}, 'c');
    Nd4j.gemm(matrix, inputs, outputs.transpose(), true, true, 1, 0);
    return outputs.addiRowVector(offset);
  }
}
