package org.descrambler.internal.function;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Vectors;

/**
 * The empirical distribution function of some values, with a straight line between each two. Equal
 * values share their mean rank.
 */
final class Ranks implements DoubleUnaryOperator {
  private final double[] distinct;
  private final double[] ranks;

  Ranks(double[] values) {
    double[] sorted = Arrays.stream(values).map(value -> value + 0.0).sorted().toArray();
    int[] starts =
        IntStream.rangeClosed(0, sorted.length)
            .filter(i -> i == 0 || i == sorted.length || sorted[i] != sorted[i - 1])
            .toArray();
    distinct = Vectors.of(starts.length - 1, k -> sorted[starts[k]]);
    ranks = Vectors.of(distinct.length, k -> (starts[k] + starts[k + 1]) / (2.0 * sorted.length));
  }

  @Override
  public double applyAsDouble(double value) {
    if (!Double.isFinite(value)) return Double.NaN;
    int found = Arrays.binarySearch(distinct, value + 0.0);
    if (found >= 0) return ranks[found];
    int above = -found - 1;
    if (above == 0 || above == distinct.length) return ranks[Math.min(above, distinct.length - 1)];
    return ranks[above - 1]
        + (ranks[above] - ranks[above - 1])
            * (value - distinct[above - 1])
            / (distinct[above] - distinct[above - 1]);
  }
}
