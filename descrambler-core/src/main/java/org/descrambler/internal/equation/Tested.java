package org.descrambler.internal.equation;

import java.util.List;
import java.util.function.Supplier;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Sum;

/**
 * An expression as it is printed, with its test.
 *
 * @param values on the test rows
 * @param ranges of each of its fitted constants; found when first asked for
 */
public record Tested(
    Sum expression, double[] values, Closeness closeness, Supplier<List<Interval>> ranges) {
  /** More fitted constants than this make a regression, unless it fits all but exactly. */
  private static final int FEW_CONSTANTS = 5;

  private static final double EXACT = 0.99999;

  public boolean isApproximation() {
    return !closeness.isClose()
        || (expression.fitted().size() > FEW_CONSTANTS && closeness.interval().low() < EXACT);
  }
}
