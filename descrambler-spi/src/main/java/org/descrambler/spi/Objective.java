package org.descrambler.spi;

import org.ejml.data.DMatrixRMaj;

/** A criterion bound to one tap's data. */
@FunctionalInterface
public interface Objective {
  /** η(P), and ∂η/∂P as if the d x d entries of P were free. The solver may change the gradient. */
  record Evaluation(double value, DMatrixRMaj gradient) {}

  /** Must not change P. */
  Evaluation evaluate(DMatrixRMaj p);
}
