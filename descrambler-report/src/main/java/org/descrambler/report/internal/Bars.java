package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.List;

/**
 * Named values as horizontal bars, from the first down. Those that are signed are red above zero
 * and blue below.
 */
public record Bars(String title, List<String> names, double[] values, String unit, boolean signed)
    implements Figure {
  /** Further values are only in the figure's CSV file. */
  static final int MOST_DRAWN = 12;

  /** Without the values that are not drawn. */
  Bars drawn() {
    int count = Math.min(MOST_DRAWN, values.length);
    return new Bars(title, names.subList(0, count), Arrays.copyOf(values, count), unit, signed);
  }

  @Override
  public List<Series> curves() {
    return List.of();
  }
}
