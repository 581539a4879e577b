package org.descrambler.internal.analyse;

import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/**
 * Weights cut to the leading components of their signal, UᵀU W. A search tries counts that lie
 * close, so each is made from the one before.
 */
final class PcaTruncation {
  private final DMatrixRMaj components;
  private final DMatrixRMaj reach;
  private DMatrixRMaj last;
  private int held;

  /** Takes orthonormal components, one per row. */
  PcaTruncation(DMatrixRMaj components, DMatrixRMaj weights) {
    this.components = components;
    reach = Matrices.times(components, weights);
    last = new DMatrixRMaj(weights.numRows, weights.numCols);
  }

  DMatrixRMaj to(int count) {
    boolean afresh = count <= Math.abs(count - held);
    last =
        afresh
            ? part(0, count)
            : Matrices.combine(
                1,
                last,
                Math.signum((double) (count - held)),
                part(Math.min(count, held), Math.max(count, held)));
    held = count;
    return last;
  }

  private DMatrixRMaj part(int from, int to) {
    return Matrices.transposeTimes(
        Matrices.rows(components, from, to), Matrices.rows(reach, from, to));
  }
}
