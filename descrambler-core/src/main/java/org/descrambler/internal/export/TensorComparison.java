package org.descrambler.internal.export;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;

/** The running comparison of one tensor: as a whole, and if it is an output, by its columns. */
final class TensorComparison {
  /**
   * The step that saturates has an absolute error of a few roundings of 1, however small its
   * result.
   */
  private static final double LEAST_SATURATED_MAGNITUDE = 0.01;

  private final double leastMagnitude;
  private final List<ColumnErrors> columns =
      List.of(new ColumnErrors(true), new ColumnErrors(false));
  private boolean jittered;
  private double error;
  private double magnitude;
  private double tolerance = 1e-4;
  private long finite;
  private double[] firstRow = {};
  private boolean varies;

  /** A saturated tensor is one that is also compared before its last step. */
  TensorComparison(boolean saturated) {
    leastMagnitude = saturated ? LEAST_SATURATED_MAGNITUDE : 0;
  }

  void add(Tensor expected, Tensor actual) {
    tolerance =
        expected.type() == ElementType.FLOAT32 || actual.type() == ElementType.FLOAT32
            ? 1e-4
            : 1e-10;
    add(expected.toDoubles(), actual.toDoubles());
    columns.forEach(each -> each.add(expected, actual));
  }

  /** Takes what the first model gives for some inputs, and for the same ones jittered. */
  void addJitter(Tensor expected, Tensor moved) {
    jittered = true;
    columns.forEach(each -> each.addJitter(expected, moved));
  }

  /** The column that differs on its own scale, from 1, if the tensor as a whole does not. */
  OptionalInt differingColumn() {
    ColumnErrors.Worst worst = worstColumn();
    return asAWhole() <= tolerance && worst.relative() > tolerance
        ? OptionalInt.of(worst.column() + 1)
        : OptionalInt.empty();
  }

  private ColumnErrors.Worst worstColumn() {
    return columns.stream()
        .map(each -> each.worst(tolerance, leastMagnitude, jittered))
        .max(Comparator.comparingDouble(ColumnErrors.Worst::relative))
        .orElseThrow();
  }

  /** Compares in float64 what was computed in the given type. */
  void add(double[] expected, double[] actual, ElementType type) {
    tolerance = type == ElementType.FLOAT32 ? 1e-4 : 1e-10;
    add(expected, actual);
  }

  private void add(double[] ours, double[] theirs) {
    if (ours.length != theirs.length) {
      fail();
      return;
    }
    for (int i = 0; i < ours.length; i++) {
      if (Double.isFinite(ours[i]) && Double.isFinite(theirs[i])) {
        finite++;
        double off = Math.abs(ours[i] - theirs[i]);
        if (Math.abs(ours[i]) > magnitude) magnitude = Math.abs(ours[i]);
        if (off > error) error = off;
      } else if (Double.compare(ours[i], theirs[i]) != 0) {
        fail();
      }
    }
  }

  /** Notes whether a tensor of so many samples has other values than the first sample had. */
  void watch(Tensor expected, int samples) {
    if (varies) return;
    double[] values = expected.toDoubles();
    if (firstRow.length == 0)
      firstRow = Arrays.copyOf(values, Math.max(1, values.length / samples));
    for (int i = 0; i < values.length && !varies; i++)
      varies = values[i] != firstRow[i % firstRow.length];
  }

  void fail() {
    error = Double.POSITIVE_INFINITY;
  }

  boolean varies() {
    return varies;
  }

  boolean isEmpty() {
    return finite == 0 && error == 0;
  }

  double error() {
    return error;
  }

  double tolerance() {
    return tolerance;
  }

  double relative() {
    return Math.max(asAWhole(), worstColumn().relative());
  }

  private double asAWhole() {
    return error == 0 ? 0 : error / Math.max(magnitude, leastMagnitude);
  }
}
