package org.descrambler;

import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * Where a model is wrong on its targets.
 *
 * @param labels the names of the targets' values or classes, or none
 * @param classified whether each row holds the index of a class, and not values
 * @param drawn all rows, or a seeded draw of up to 4,096
 * @param worst the ten with the largest errors among all rows, from the worst on
 * @param wrongSign the share of all predictions with a sign that no target has
 */
public record Residuals(
    List<String> labels, boolean classified, List<Row> drawn, List<Row> worst, double wrongSign) {
  /** One sample, counted from 1. */
  public record Row(long number, List<Double> predicted, List<Double> measured) {}

  /** The name of the class with this index. */
  public String label(double index) {
    if (index < 0) return "(other)";
    return index < labels.size() ? labels.get((int) index) : Integer.toString((int) index);
  }

  /** The median of |predicted − measured| / |measured| over the drawn values that are not 0. */
  public OptionalDouble medianRelativeError() {
    double[] errors =
        drawn.stream()
            .flatMapToDouble(
                row ->
                    IntStream.range(0, row.measured().size())
                        .filter(j -> row.measured().get(j) != 0)
                        .mapToDouble(
                            j -> Math.abs(row.predicted().get(j) / row.measured().get(j) - 1)))
            .sorted()
            .toArray();
    if (classified || errors.length == 0) return OptionalDouble.empty();
    return OptionalDouble.of((errors[(errors.length - 1) / 2] + errors[errors.length / 2]) / 2);
  }
}
