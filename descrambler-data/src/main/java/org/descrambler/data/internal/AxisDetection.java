package org.descrambler.data.internal;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Whether the first line of a table, a row or a column, is a sample like the others or their axis.
 */
public enum AxisDetection {
  SAMPLE,
  DOUBTFUL,
  AXIS;

  /** Fewer values than this are evenly spaced by chance too often. */
  private static final int FEW = 5;

  /** From this many, so are values that only rise, or that are roughly even. */
  private static final int MANY = 8;

  private static final double EVEN = 0.02;
  private static final double ROUGHLY_EVEN = 0.25;

  /**
   * An axis only rises or only falls. It is plain if the others do not, and it lies far outside
   * their range.
   */
  public static AxisDetection of(double[] first, List<double[]> others) {
    if (first.length < 3 || others.isEmpty() || !isMonotonic(first)) return SAMPLE;
    boolean even = isEven(first);
    if (even && most(others, AxisDetection::isEven)) return SAMPLE;
    boolean outside = isOutside(first, others);
    if (first.length < FEW) return even && outside ? DOUBTFUL : SAMPLE;
    if (!outside) return even ? DOUBTFUL : SAMPLE;
    return even || (first.length >= MANY && !most(others, AxisDetection::isMonotonic))
        ? AXIS
        : DOUBTFUL;
  }

  public static boolean isMonotonic(double[] values) {
    return values.length > 1
        && IntStream.range(1, values.length)
            .allMatch(i -> (values[i] - values[i - 1]) * (values[1] - values[0]) > 0);
  }

  public static boolean isEven(double[] values) {
    if (!isMonotonic(values)) return false;
    double step = (values[values.length - 1] - values[0]) / (values.length - 1);
    double slack = (values.length < MANY ? EVEN : ROUGHLY_EVEN) * Math.abs(step);
    return IntStream.range(1, values.length)
        .allMatch(i -> Math.abs(values[i] - values[i - 1] - step) <= slack);
  }

  private static boolean most(List<double[]> lines, Predicate<double[]> test) {
    return 2 * lines.stream().filter(test).count() > lines.size();
  }

  /** Whether half of the values lie beyond the others' range by more than its width. */
  private static boolean isOutside(double[] first, List<double[]> others) {
    DoubleSummaryStatistics range =
        others.stream()
            .flatMapToDouble(Arrays::stream)
            .filter(Double::isFinite)
            .summaryStatistics();
    double width = range.getMax() - range.getMin();
    return width > 0
        && 2
                * Arrays.stream(first)
                    .filter(
                        value -> value > range.getMax() + width || value < range.getMin() - width)
                    .count()
            >= first.length;
  }
}
