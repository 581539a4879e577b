package org.descrambler.internal.analyse;

import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/**
 * Weights cut to the first directions of their signal: Bᵀ A W, for the first rows of A and B. A
 * search tries counts that lie close, so each is made from the one before.
 */
final class Projection {
  private final DMatrixRMaj rebuilding;
  private final DMatrixRMaj reach;
  private DMatrixRMaj last;
  private int held;

  /**
   * Takes A, whose rows measure the directions, and B, whose rows rebuild them. For principal
   * components, both are those.
   */
  Projection(DMatrixRMaj measuring, DMatrixRMaj rebuilding, DMatrixRMaj weights) {
    this.rebuilding = rebuilding;
    reach = Matrices.times(measuring, weights);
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
        Matrices.rows(rebuilding, from, to), Matrices.rows(reach, from, to));
  }
}
