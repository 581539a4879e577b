package org.descrambler.internal.expression;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;

/**
 * The values that a column takes.
 *
 * @param indicator whether they are only 0 and 1, so that every power of it is the same
 */
public record Domain(Interval range, boolean indicator) {
  public static Domain of(double[] values) {
    DoubleSummaryStatistics ends = Arrays.stream(values).summaryStatistics();
    return new Domain(
        new Interval(ends.getMin(), ends.getMax()),
        Arrays.stream(values).allMatch(value -> value == 0 || value == 1));
  }

  public boolean isPositive() {
    return range.low() > 0;
  }

  /** Whether an exponent above 0 may be any real number. */
  public boolean hasRoots() {
    return range.low() >= 0 && !indicator;
  }

  public boolean hasReciprocal() {
    return !range.contains(0);
  }
}
