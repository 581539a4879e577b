package org.descrambler.internal.solve;

import org.ejml.data.DMatrixRMaj;

/** An orthonormal basis T of d points, one vector per row, from the best to the worst. */
interface Basis {
  /**
   * An optimal rotation.
   *
   * @param components the signal's leading components that it places, one per row
   */
  record Placement(DMatrixRMaj p, DMatrixRMaj components) {}

  /** Tᵀ A, d x m, for an A of m columns whose rows past the given ones are zero. */
  DMatrixRMaj combining(DMatrixRMaj rows);

  /** T Aᵀ, d x n, for an A of n rows. */
  DMatrixRMaj overlaps(DMatrixRMaj rows);

  /**
   * P = Tᵀ diag(U, I) Q, where U has the components of the reduced problem and Q expands them. The
   * weakest absorbs the determinant.
   */
  Placement place(TapProblem problem, DMatrixRMaj u);
}
