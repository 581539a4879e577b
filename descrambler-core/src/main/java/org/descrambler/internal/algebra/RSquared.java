package org.descrambler.internal.algebra;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * R² = 1 − error / variation.
 *
 * @param error Σ (estimate − value)²
 * @param variation Σ (value − mean)²
 */
public record RSquared(double error, double variation) {
  /** Up to so many values are separate quantities, and not points of a curve. */
  public static final int FEW = 32;

  /** The interquartile range of a normal distribution, in standard deviations. */
  public static final double NORMAL_SPREAD = 1.35;

  /** Of one quantity. */
  public static RSquared of(double[] values, double[] estimates) {
    return new RSquared(error(values, estimates), variation(Matrices.column(values)));
  }

  /**
   * Of two estimates of the same values, neither of which is the truth: by the mean of their
   * variations.
   */
  public static RSquared between(DMatrixRMaj one, DMatrixRMaj other) {
    return new RSquared(error(one.data, other.data), (variation(one) + variation(other)) / 2);
  }

  /** Infinite if the sizes differ. */
  public static double error(double[] values, double[] estimates) {
    if (values.length != estimates.length) return Double.POSITIVE_INFINITY;
    double sum = 0;
    for (int i = 0; i < values.length; i++)
      sum += (estimates[i] - values[i]) * (estimates[i] - values[i]);
    return sum;
  }

  /** With a mean for each column. One that varies only by rounding adds nothing. */
  public static double variation(DMatrixRMaj values) {
    double[] deviations = Matrices.deviations(values);
    return values.numRows * Matrices.dot(deviations, deviations);
  }

  /**
   * Whether, among a few values with these variations, one that varies has under a hundredth of the
   * largest, and so hardly counts in a pooled R². A long curve has small tails by nature.
   */
  public static boolean isUneven(double[] variations) {
    double largest = Arrays.stream(variations).max().orElse(0);
    return variations.length <= FEW
        && Arrays.stream(variations).anyMatch(each -> each > 0 && each < 0.01 * largest);
  }

  /** −∞ if an estimate is not finite, or nothing varies. */
  public double value() {
    return Double.isFinite(error / variation) ? 1 - error / variation : Double.NEGATIVE_INFINITY;
  }
}
