package org.descrambler.spi;

import org.ejml.data.DMatrixRMaj;

/** A criterion of the form η(P) = tr(A P C Pᵀ), which the exact solver handles. */
public interface QuadraticCriterion extends Criterion {
  /**
   * A = Tᵀ diag(values) T.
   *
   * @param basis T, with orthonormal rows. Among equal values, earlier rows get stronger signals.
   */
  record Operator(double[] values, DMatrixRMaj basis) {
    /** A itself. */
    public DMatrixRMaj matrix(LinearAlgebra algebra) {
      DMatrixRMaj scaled = basis.copy();
      for (int i = 0; i < scaled.data.length; i++) scaled.data[i] *= values[i / scaled.numCols];
      return algebra.multiply(basis, true, scaled, false);
    }
  }

  Operator operator(int width);

  /** Whether C is the covariance instead of the second moment. */
  default boolean centred() {
    return false;
  }

  @Override
  default Needs needs() {
    return Needs.MOMENTS;
  }

  @Override
  default Objective objective(TapData data) {
    LinearAlgebra algebra = data.algebra();
    DMatrixRMaj a = operator(data.width()).matrix(algebra);
    DMatrixRMaj c = centred() ? data.covariance() : data.secondMoment();
    // η = ⟨A P C, P⟩ and ∂η/∂P = 2 A P C (S.11); all d x d.
    return p -> {
      DMatrixRMaj gradient = algebra.multiply(algebra.multiply(a, p), c);
      double value = 0;
      for (int i = 0; i < gradient.data.length; i++) {
        value += gradient.data[i] * p.data[i];
        gradient.data[i] *= 2;
      }
      return new Objective.Evaluation(value, gradient);
    };
  }
}
