package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.List;
import org.descrambler.internal.algebra.Vectors;

/** Named values as horizontal bars, from the first down. */
public record Bars(String title, List<String> names, double[] values, String unit, Style style)
    implements Figure {
  /** Further values are only in the figure's CSV file. */
  static final int MOST_DRAWN = 12;

  /** How the bars are drawn. */
  public enum Style {
    PLAIN,
    /** Red above zero, and blue below. */
    SIGNED,
    /**
     * The first and the last value are levels. Each signed bar between starts where the last ended.
     */
    WATERFALL
  }

  public Bars(String title, List<String> names, double[] values, String unit, boolean signed) {
    this(title, names, values, unit, signed ? Style.SIGNED : Style.PLAIN);
  }

  boolean signed() {
    return style != Style.PLAIN;
  }

  /** Where each bar starts. A level starts where it ends. */
  double[] starts() {
    if (style != Style.WATERFALL) return new double[values.length];
    return Vectors.of(values.length, i -> Arrays.stream(values, 0, Math.max(1, i)).sum());
  }

  double[] ends() {
    double[] starts = starts();
    return Vectors.of(values.length, i -> isLevel(i) ? starts[i] : starts[i] + values[i]);
  }

  boolean isLevel(int bar) {
    return style == Style.WATERFALL && (bar == 0 || bar == values.length - 1);
  }

  /** Without the values that are not drawn. */
  Bars drawn() {
    int count = Math.min(MOST_DRAWN, values.length);
    return new Bars(title, names.subList(0, count), Arrays.copyOf(values, count), unit, style);
  }

  @Override
  public List<Series> curves() {
    return List.of();
  }
}
