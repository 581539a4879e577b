package org.descrambler.internal.uses.rule;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Comparator;
import org.descrambler.internal.algebra.Vectors;

/** Scales the coefficients of a variable, and rounds them to the simplest numbers nearby. */
final class RoundNumbers {
  /** From the simplest on. Past these, a number has one significant digit, then two, and so on. */
  private static final double[] SIMPLE = {1, 2, 3, 4, 0.5, 5, 6, 1.5, 0.25, 2.5};

  private record Rounded(double value, int complexity, double error) {}

  private RoundNumbers() {}

  /**
   * Tries each coefficient as the unit, and keeps the simplest result. The signs are turned if most
   * are negative. Each moves by at most that share of itself.
   */
  static double[] of(double[] coefficients, double tolerance) {
    double sign = Vectors.sum(Vectors.map(coefficients, Math::signum)) < 0 ? -1 : 1;
    return Arrays.stream(coefficients)
        .mapToObj(
            unit ->
                Arrays.stream(coefficients)
                    .mapToObj(each -> rounded(sign * each / Math.abs(unit), tolerance))
                    .toList())
        .min(
            Comparator.comparingDouble(
                all -> all.stream().mapToDouble(each -> each.complexity() + each.error()).sum()))
        .orElseThrow()
        .stream()
        .mapToDouble(Rounded::value)
        .toArray();
  }

  private static Rounded rounded(double value, double tolerance) {
    for (int complexity = 0; ; complexity++) {
      double candidate =
          complexity < SIMPLE.length
              ? Math.copySign(SIMPLE[complexity], value)
              : new BigDecimal(value)
                  .round(new MathContext(complexity - SIMPLE.length + 1))
                  .doubleValue();
      double error = Math.abs(candidate / value - 1);
      // Every further digit is as much to read as all the simple numbers.
      if (error <= tolerance)
        return new Rounded(
            candidate,
            complexity < SIMPLE.length
                ? complexity
                : SIMPLE.length * (complexity - SIMPLE.length + 1),
            error);
    }
  }
}
