package org.descrambler.report.internal;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** An axis, from its left or top edge to the other. */
public record Axis(String label, double from, double to) {
  /** For cells numbered from 0, with every step-th one present. */
  static Axis indices(String label, int count, int step) {
    return new Axis(label, -0.5 * step, (count - 0.5) * step);
  }

  /** Where a value lies, from 0 to 1. */
  double share(double value) {
    return (value - from) / (to - from);
  }

  /** About six round values, at least the given distance apart. */
  List<BigDecimal> ticks(double finest) {
    double low = Math.min(from, to);
    double high = Math.max(from, to);
    double rough = Math.max(finest, (high - low) / 7);
    int exponent = (int) Math.floor(Math.log10(rough));
    BigDecimal step =
        IntStream.of(1, 2, 5, 10)
            .mapToObj(n -> BigDecimal.valueOf(n).scaleByPowerOfTen(exponent))
            .filter(n -> n.doubleValue() >= rough * 0.999)
            .findFirst()
            .orElseThrow();
    return LongStream.rangeClosed(
            (long) Math.ceil(low / step.doubleValue()),
            (long) Math.floor(high / step.doubleValue()))
        .mapToObj(n -> step.multiply(BigDecimal.valueOf(n)))
        .toList();
  }
}
