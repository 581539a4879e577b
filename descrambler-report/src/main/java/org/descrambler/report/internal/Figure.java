package org.descrambler.report.internal;

import java.util.List;

/** Something to draw, the same on the page and in a PNG. */
public sealed interface Figure permits Bars, Heatmap, LinePlot, Tiles {
  String title();

  /** The curves that it draws. */
  List<Series> curves();

  /**
   * The magnitude at which its colours end, if it is drawn with at most that many cells a side; 0
   * without colours.
   */
  default double limit(int side) {
    return 0;
  }

  /** The same with its colours ending at another magnitude. */
  default Figure limited(double other) {
    return this;
  }
}
