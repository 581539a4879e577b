package org.descrambler;

import java.util.Arrays;

/**
 * What holds between two halves of the samples.
 *
 * @param fitted the objective on the first half, with P found from that half
 * @param heldOut the objective of that P on the second half
 * @param stability from the exact solver of a quadratic criterion, for each component with any
 *     signal, strongest first, the |cosine| between its directions in the two halves; otherwise
 *     empty
 */
public record Validation(double fitted, double heldOut, double[] stability) {
  /** How many components agree between the halves with a cosine of 0.9 or more. */
  public int stableComponents() {
    return (int) Arrays.stream(stability).filter(cosine -> cosine >= 0.9).count();
  }
}
