package org.descrambler.report.internal;

/** Something to draw, the same on the page and in a PNG. */
public sealed interface Figure permits Heatmap, LinePlot {
  String title();
}
