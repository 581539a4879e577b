package org.descrambler.internal.algebra;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers for people. */
public final class Decimals {
  private Decimals() {}

  /**
   * With at least that many significant digits, and as many more as it takes to stay within a
   * tolerance.
   */
  public static String within(double value, int digits, double tolerance) {
    BigDecimal rounded = new BigDecimal(value).round(new MathContext(digits));
    if (Math.abs(rounded.doubleValue() - value) > tolerance && digits < 17)
      return within(value, digits + 1, tolerance);
    return rounded.stripTrailingZeros().toPlainString();
  }

  /** A fidelity with three decimals or four, and never rounded up to 1. */
  public static String rSquared(double value) {
    return value < 0.999
        ? String.format(Locale.ROOT, "%.3f", value)
        : String.format(Locale.ROOT, "%.4f", Math.min(value, 0.9999));
  }

  /** With so many significant digits, and a power of ten only where it is very large or small. */
  public static String significant(double value, int digits) {
    BigDecimal rounded = new BigDecimal(value).round(new MathContext(digits)).stripTrailingZeros();
    int power = rounded.precision() - rounded.scale() - 1;
    return Math.abs(power) < 7
        ? rounded.toPlainString()
        : rounded.movePointLeft(power).toPlainString() + "e" + power;
  }

  public static String percent(double share) {
    return Math.round(100 * share) + "%";
  }
}
