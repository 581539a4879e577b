package org.descrambler.internal.shapley;

import org.descrambler.internal.algebra.Matrices;

/**
 * The Shapley values of one number.
 *
 * @param base its mean when every player is taken from the background
 * @param errors the standard error of each amount; 0 if they are exact
 */
public record Shares(double base, double[] amounts, double[] errors) {
  /** Even among hundreds of amounts, all are then within the margin nearly always. */
  private static final int STANDARD_ERRORS = 4;

  /** How far any amount may be from the exact one. */
  public double margin() {
    return STANDARD_ERRORS * errors[Matrices.largest(errors)];
  }
}
