package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.descrambler.internal.algebra.Vectors;

/**
 * Curves over a common axis.
 *
 * @param xNames those of the whole numbers from 0 along it; or none
 * @param yNames the same down the side
 */
public record LinePlot(
    String title,
    String xLabel,
    String yLabel,
    boolean logarithmic,
    List<Series> series,
    List<String> xNames,
    List<String> yNames)
    implements Figure {
  private static final double DECADES = 10;

  /** A curve of so few points has a dot at each. */
  private static final int MOST_DOTTED = 12;

  public LinePlot(
      String title, String xLabel, String yLabel, boolean logarithmic, List<Series> series) {
    this(title, xLabel, yLabel, logarithmic, series, List.of(), List.of());
  }

  /** Curves whose values are numbered from 0, laid along the cells of an axis. */
  static LinePlot along(PlotAxis axis, String title, String yLabel, List<Series> numbered) {
    List<Series> placed =
        numbered.stream()
            .map(
                line ->
                    new Series(
                        line.name(),
                        axis.counted()
                            ? line.x()
                            : Vectors.map(
                                line.x(),
                                i ->
                                    axis.from()
                                        + (axis.to() - axis.from()) * (i + 0.5) / line.x().length),
                        line.y(),
                        line.colour(),
                        line.stroke()))
            .toList();
    return new LinePlot(title, axis.label(), yLabel, false, placed, axis.names(), List.of());
  }

  PlotAxis x() {
    if (!xNames.isEmpty()) return new PlotAxis(xLabel, -0.5, xNames.size() - 0.5, xNames, true);
    DoubleSummaryStatistics range =
        series.stream().flatMapToDouble(line -> Arrays.stream(line.x())).summaryStatistics();
    // The frame would hide a dot at the very end.
    boolean dotted =
        series.stream()
            .anyMatch(
                line ->
                    line.stroke() == Series.Stroke.DOTS
                        || (line.x().length <= MOST_DOTTED
                            && line.stroke() != Series.Stroke.DASHED));
    double margin = dotted ? 0.02 * (range.getMax() - range.getMin()) : 0;
    return range.getMax() > range.getMin()
        ? new PlotAxis(xLabel, range.getMin() - margin, range.getMax() + margin)
        : new PlotAxis(xLabel, range.getMin() - 1, range.getMin() + 1);
  }

  /** From top to bottom, in the units of {@link #height}. */
  PlotAxis y() {
    if (!yNames.isEmpty()) return new PlotAxis(yLabel, -0.5, yNames.size() - 0.5, yNames, true);
    DoubleSummaryStatistics range =
        series.stream()
            .flatMapToDouble(line -> Arrays.stream(line.y()))
            .map(this::height)
            .filter(Double::isFinite)
            .summaryStatistics();
    if (range.getCount() == 0) range.accept(0);
    double high = range.getMax();
    double low = logarithmic ? Math.max(range.getMin(), high - DECADES) : range.getMin();
    if (logarithmic)
      return new PlotAxis(
          yLabel,
          Math.max(high + 0.1, Math.floor(low) + 1.05),
          high - low < 1.5 ? Math.floor(low) - 0.05 : low - 0.1);
    double flat = high == 0 ? 1 : 0.1 * Math.abs(high);
    double margin = high - low > 1e-9 * Math.abs(high) ? 0.05 * (high - low) : flat;
    return new PlotAxis(yLabel, high + margin, low - margin);
  }

  /** The value, or its logarithm. */
  double height(double value) {
    return logarithmic ? Math.log10(value) : value;
  }

  @Override
  public List<Series> curves() {
    return series;
  }
}
