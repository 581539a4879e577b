package org.descrambler.report.internal;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.Axis;

/**
 * An axis of a figure, from its left or top edge to the other.
 *
 * @param names those of the cells, which are then numbered from 0; or none
 * @param counted whether only whole numbers get a tick
 */
public record PlotAxis(String label, double from, double to, List<String> names, boolean counted) {
  /** Up to this many numbered values each get their number. */
  private static final int FEW = 24;

  PlotAxis(String label, double from, double to) {
    this(label, from, to, List.of(), true);
  }

  /** For one side of a picture, left to right or top to bottom. */
  static PlotAxis of(Axis axis) {
    if (axis.kind() == Axis.Kind.ORDERED)
      return new PlotAxis(axis.name(), axis.at(-0.5), axis.at(axis.size() - 0.5), List.of(), false);
    boolean named =
        !axis.labels().isEmpty() || (axis.kind() == Axis.Kind.LABELS && axis.size() <= FEW);
    List<String> names = IntStream.range(0, named ? axis.size() : 0).mapToObj(axis::label).toList();
    return new PlotAxis(axis.name(), -0.5, axis.size() - 0.5, names, true);
  }

  PlotAxis reversed() {
    return new PlotAxis(label, to, from, names, counted);
  }

  PlotAxis labelled(String other) {
    return new PlotAxis(other, from, to, names, counted);
  }

  /** For cells numbered from 0, with every step-th one present. */
  static PlotAxis indices(String label, int count, int step) {
    return new PlotAxis(label, -0.5 * step, (count - 0.5) * step);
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
