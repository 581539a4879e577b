package org.descrambler.internal.export;

import java.util.Arrays;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;

/** The running comparison of one tensor. */
final class TensorComparison {
  /**
   * The step that saturates has an absolute error of a few roundings of 1, however small its
   * result.
   */
  private static final double LEAST_SATURATED_MAGNITUDE = 0.01;

  private final double leastMagnitude;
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
    return error == 0 ? 0 : error / Math.max(magnitude, leastMagnitude);
  }
}
