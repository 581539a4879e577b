package org.descrambler.samples.internal.claims;

import java.math.BigDecimal;

/** The range in which a measure bears a claim out, ends included. */
record Bar(double least, double most) {
  static Bar atLeast(double least) {
    return new Bar(least, Double.POSITIVE_INFINITY);
  }

  static Bar atMost(double most) {
    return new Bar(Double.NEGATIVE_INFINITY, most);
  }

  /** Never for something that was not found. */
  boolean holds(double value) {
    return value >= least && value <= most;
  }

  @Override
  public String toString() {
    if (Double.isInfinite(most)) return "≥ " + plain(least);
    if (Double.isInfinite(least)) return "≤ " + plain(most);
    return least == most ? "= " + plain(least) : plain(least) + " to " + plain(most);
  }

  static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString().replace('-', '−');
  }
}
