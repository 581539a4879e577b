package org.descrambler.report.internal;

import java.util.List;

/** Something to draw, the same on the page and in a PNG. */
public sealed interface Figure permits Bars, Heatmap, LinePlot, Tiles {
  String title();

  /** The curves that it draws. */
  List<Series> curves();
}
