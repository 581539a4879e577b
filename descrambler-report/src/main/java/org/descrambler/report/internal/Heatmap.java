package org.descrambler.report.internal;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A matrix as colours.
 *
 * @param signed whether the map diverges from zero, or rises from it
 * @param overlays curves drawn on top
 * @param sharedLimit where its colours end, if it shares a scale; otherwise 0
 * @param whole the map of which it shows only some columns, whose numbers a user can save; or null
 */
public record Heatmap(
    String title,
    PlotAxis x,
    PlotAxis y,
    DMatrixRMaj values,
    String unit,
    boolean signed,
    List<Series> overlays,
    double sharedLimit,
    @Nullable Heatmap whole)
    implements Figure {
  private static final int SAMPLED = 8_000;
  private static final int SMALL = 400;

  /** Clipping must buy at least this much contrast. */
  private static final double LEAST_GAIN = 3;

  public Heatmap(
      String title,
      PlotAxis x,
      PlotAxis y,
      DMatrixRMaj values,
      String unit,
      boolean signed,
      List<Series> overlays) {
    this(title, x, y, values, unit, signed, overlays, 0, null);
  }

  @Override
  public double limit(int side) {
    return sharedLimit > 0 ? sharedLimit : limit(pooled(side));
  }

  @Override
  public Heatmap limited(double other) {
    return new Heatmap(title, x, y, values, unit, signed, overlays, other, whole);
  }

  Heatmap partOf(Heatmap all) {
    return new Heatmap(title, x, y, values, unit, signed, overlays, sharedLimit, all);
  }

  /** The same with its rows from the last to the first, on the same axis. */
  Heatmap flipped() {
    DMatrixRMaj rows =
        Matrices.rows(
            values, IntStream.range(0, values.numRows).map(i -> values.numRows - 1 - i).toArray());
    return new Heatmap(title, x, y.reversed(), rows, unit, signed, overlays, sharedLimit, whole);
  }

  public static Heatmap signed(
      String title, String columns, String rows, DMatrixRMaj values, String unit) {
    return new Heatmap(
        title,
        PlotAxis.indices(columns, values.numCols, 1),
        PlotAxis.indices(rows, values.numRows, 1),
        values,
        unit,
        true,
        List.of());
  }

  /**
   * At most that many cells a side. A cell shows its block's largest value, so thin lines survive.
   */
  DMatrixRMaj pooled(int side) {
    if (values.numRows <= side && values.numCols <= side) return values;
    DMatrixRMaj pooled =
        new DMatrixRMaj(Math.min(side, values.numRows), Math.min(side, values.numCols));
    int[] column =
        IntStream.range(0, values.numCols)
            .map(j -> (int) ((long) j * pooled.numCols / values.numCols))
            .toArray();
    for (int i = 0; i < values.numRows; i++) {
      int start = (int) ((long) i * pooled.numRows / values.numRows) * pooled.numCols;
      for (int j = 0; j < values.numCols; j++) {
        double value = values.unsafe_get(i, j);
        if (Math.abs(value) > Math.abs(pooled.data[start + column[j]]))
          pooled.data[start + column[j]] = value;
      }
    }
    return pooled;
  }

  /**
   * Where the colours end: the largest magnitude, or its 99.5th percentile if a few cells would
   * wash out the others.
   */
  static double limit(DMatrixRMaj shown) {
    int size = shown.getNumElements();
    double[] sorted =
        (size <= SAMPLED
                ? IntStream.range(0, size)
                : new SplittableRandom(0).ints(SAMPLED, 0, size))
            .mapToDouble(i -> Math.abs(shown.data[i]))
            .sorted()
            .toArray();
    double largest = CommonOps_DDRM.elementMaxAbs(shown);
    double percentile = sorted[(int) (0.995 * (sorted.length - 1))];
    if (largest == 0) return 1;
    // In a small table every cell is read.
    boolean whole = largest <= (size <= SMALL ? 10 : LEAST_GAIN) * percentile;
    return whole || percentile <= 1e-9 * largest ? largest : percentile;
  }

  @Override
  public List<Series> curves() {
    return overlays;
  }
}
