package org.descrambler.internal.solve;

import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** Any basis, as a matrix. */
final class StoredBasis implements Basis {
  private final DMatrixRMaj basis;
  private final int determinantSign;

  StoredBasis(DMatrixRMaj basis) {
    this.basis = basis;
    determinantSign = Backends.algebra().determinantSign(basis);
  }

  @Override
  public DMatrixRMaj combining(DMatrixRMaj rows) {
    return Matrices.transposeTimes(Matrices.rows(basis, 0, rows.numRows), rows);
  }

  @Override
  public DMatrixRMaj overlaps(DMatrixRMaj rows) {
    return Matrices.timesTranspose(basis, rows);
  }

  /** T comes in before Q, where only as many of its rows as U has need a product. */
  @Override
  public Placement place(TapProblem problem, DMatrixRMaj u) {
    DMatrixRMaj turned = basis.copy();
    if (determinantSign != problem.determinantSign(u))
      Matrices.negateRow(turned, basis.numRows - 1);
    Matrices.setRows(turned, 0, Matrices.transposeTimes(u, Matrices.rows(turned, 0, u.numRows)));
    return new Placement(problem.expanded(Matrices.transpose(turned)), problem.expanded(u));
  }
}
