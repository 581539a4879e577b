package org.descrambler.contract;

import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/**
 * Mean ‖D y‖², from the closed form of the Fourier second derivative and not from its eigenvalues.
 */
public final class Roughness {
  private Roughness() {}

  /** Takes one signal per row, of even length. */
  public static double of(DMatrixRMaj signals) {
    int d = signals.numCols;
    double h = 2 * Math.PI / d;
    DMatrixRMaj second =
        Matrices.of(
            d,
            d,
            (i, j) ->
                i == j
                    ? -Math.PI * Math.PI / (3 * h * h) - 1.0 / 6
                    : ((i - j) % 2 == 0 ? -0.5 : 0.5) / Math.pow(Math.sin((i - j) * h / 2), 2));
    return Matrices.energy(Mlp.times(signals, second)) / signals.numRows;
  }
}
