package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The map B = [W b] from a layer's input (x, 1) to its signal. If it is tall, B = Q₁ᵀ R, and the
 * signal is R (x, 1) in the basis Q₁: only a matrix of R's size need be decomposed.
 */
public final class AffineMap {
  final DMatrixRMaj map;

  /** Null unless it is tall. */
  private final LinearAlgebra.@Nullable Qr qr;

  private AffineMap(DMatrixRMaj map) {
    this.map = map;
    qr = isTall() ? Backends.algebra().qr(map) : null;
  }

  static AffineMap of(DMatrixRMaj weights, double @Nullable [] bias) {
    DMatrixRMaj map = Matrices.resized(weights, weights.numRows, weights.numCols + 1);
    for (int i = 0; bias != null && i < bias.length; i++) map.set(i, weights.numCols, bias[i]);
    return new AffineMap(map);
  }

  /** The signals of some inputs, one per row. */
  DMatrixRMaj apply(DMatrixRMaj inputs) {
    return Matrices.timesTranspose(
        Matrices.of(
            inputs.numRows,
            map.numCols,
            (i, j) -> j < inputs.numCols ? inputs.unsafe_get(i, j) : 1),
        map);
  }

  boolean isTall() {
    return map.numCols < map.numRows;
  }

  /** R. */
  AffineMap reduced() {
    return new AffineMap(requireNonNull(qr).factor());
  }

  /** The rows, padded with zeros to Q's size, times Q. */
  DMatrixRMaj expanded(DMatrixRMaj rows) {
    return requireNonNull(qr)
        .times(
            rows.numCols == map.numRows ? rows : Matrices.resized(rows, rows.numRows, map.numRows));
  }

  /** That of Q. */
  int determinantSign() {
    return requireNonNull(qr).determinantSign();
  }
}
