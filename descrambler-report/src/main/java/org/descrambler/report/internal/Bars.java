package org.descrambler.report.internal;

import java.util.List;

/**
 * Named values as horizontal bars, from the first down. Those that are signed are red above zero
 * and blue below.
 */
public record Bars(String title, List<String> names, double[] values, String unit, boolean signed)
    implements Figure {
  @Override
  public List<Series> curves() {
    return List.of();
  }
}
