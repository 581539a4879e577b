package org.descrambler.openblas.internal;

import java.util.SplittableRandom;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;

/** Loads OpenBLAS, and refuses a build that computes wrongly on this processor. */
public final class OpenBlasProvider implements LinearAlgebra.Provider {
  private static final int SIZE = 48;

  @Override
  public String name() {
    return "OpenBLAS";
  }

  /** Old builds misidentify some new processors, so the loaded library must rebuild V Λ Vᵀ. */
  @Override
  public LinearAlgebra load() {
    LinearAlgebra algebra = new OpenBlas();
    double[] rows = new SplittableRandom(0).doubles(SIZE * SIZE).toArray();
    DMatrixRMaj gram;
    try (LinearAlgebra.Scatter scatter = algebra.scatter(SIZE)) {
      scatter.add(rows, SIZE);
      gram = scatter.sum();
    }
    LinearAlgebra.Eigen eigen = algebra.eigen(gram);
    DMatrixRMaj rebuilt =
        new QuadraticCriterion.Operator(eigen.values(), eigen.vectors()).matrix(algebra);
    for (int i = 0; i < SIZE * SIZE; i++) {
      double expected = 0;
      for (int k = 0; k < SIZE; k++)
        expected += rows[k * SIZE + i / SIZE] * rows[k * SIZE + i % SIZE];
      if (!(Math.abs(rebuilt.data[i] - expected) < 1e-9))
        throw new ArithmeticException(
            "it computes wrong results here; try OPENBLAS_CORETYPE=Haswell");
    }
    return algebra;
  }
}
