package org.descrambler.internal.export;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.descrambler.spi.Tensor;

/**
 * The differences between two tensors along one axis, so that a small column can be judged on its
 * own scale. A column's rounding noise is told from its signal in two ways: by how far it moves
 * when the inputs are jittered in their last digits, and by the zero bits that cancellation leaves.
 */
final class ColumnErrors {
  /**
   * A difference of this many times a column's noise is allowed, as inputs are jittered by less.
   */
  static final double NOISE_MARGIN = 100;

  /** However far a column lies from 0, it may not differ by more than this share of its range. */
  private static final double SHARE_OF_RANGE = 0.1;

  private static final int FRACTION_BITS = 52;

  /** What is known of one column of the first model. */
  private static final class Column {
    double error;
    double magnitude;
    double jitter;
    double low = Double.POSITIVE_INFINITY;
    double high = Double.NEGATIVE_INFINITY;

    /** The largest power of two that divides all its values. */
    double resolution = Double.POSITIVE_INFINITY;
  }

  /** The column that comes closest to its limit, counted from 0. */
  record Worst(int column, double relative) {}

  private final List<Column> columns = new ArrayList<>();
  private final boolean lastAxis;
  private boolean jitterMoved;

  /** Columns lie along the last axis, or else along the second, as channels may. */
  ColumnErrors(boolean lastAxis) {
    this.lastAxis = lastAxis;
  }

  /** Takes a column, with a finite value of each of two tensors. */
  private interface Visitor {
    void visit(Column column, double ours, double theirs);
  }

  private void visit(Tensor expected, Tensor other, Visitor visitor) {
    long[] shape = expected.shape();
    if (shape.length < (lastAxis ? 2 : 3) || expected.size() != other.size()) return;
    int count = (int) shape[lastAxis ? shape.length - 1 : 1];
    int stride = lastAxis ? 1 : (int) Tensor.size(Arrays.copyOfRange(shape, 2, shape.length));
    while (columns.size() < count) columns.add(new Column());
    double[] ours = expected.toDoubles();
    double[] theirs = other.toDoubles();
    for (int i = 0; i < ours.length; i++)
      if (Double.isFinite(ours[i]) && Double.isFinite(theirs[i]))
        visitor.visit(columns.get(i / stride % count), ours[i], theirs[i]);
  }

  void add(Tensor expected, Tensor actual) {
    visit(
        expected,
        actual,
        (column, ours, theirs) -> {
          column.error = Math.max(column.error, Math.abs(ours - theirs));
          column.magnitude = Math.max(column.magnitude, Math.abs(ours));
          column.low = Math.min(column.low, ours);
          column.high = Math.max(column.high, ours);
          if (ours != 0) column.resolution = Math.min(column.resolution, lowestBit(ours));
        });
  }

  /** Takes what the first model gives for some inputs, and for the same ones jittered. */
  void addJitter(Tensor expected, Tensor jittered) {
    visit(
        expected,
        jittered,
        (column, ours, moved) -> {
          column.jitter = Math.max(column.jitter, Math.abs(ours - moved));
          jitterMoved |= ours != moved;
        });
  }

  private static double lowestBit(double value) {
    int zeros = Long.numberOfTrailingZeros(Double.doubleToRawLongBits(value));
    return Math.scalb(Math.ulp(value), Math.min(zeros, FRACTION_BITS));
  }

  /**
   * Each column's error is divided by its magnitude, or by more if it is noisy. Where no jitter has
   * moved anything, as with tokens, the noise is unknown, and is taken for the tolerance.
   *
   * @param least no column counts as smaller
   */
  Worst worst(double tolerance, double least, boolean jittered) {
    Worst worst = new Worst(0, 0);
    for (int j = 0; j < columns.size(); j++) {
      Column own = columns.get(j);
      double jitter = jittered && !jitterMoved ? tolerance * own.magnitude : own.jitter;
      double noise = Math.max(Math.max(jitter, own.resolution), Float.MIN_NORMAL);
      double range = own.high - own.low;
      double size =
          range > NOISE_MARGIN * noise
              ? Math.min(own.magnitude, SHARE_OF_RANGE * range / tolerance)
              : own.magnitude;
      double scale = Math.max(Math.max(size, least), NOISE_MARGIN * noise / tolerance);
      if (own.error / scale > worst.relative()) worst = new Worst(j, own.error / scale);
    }
    return worst;
  }
}
