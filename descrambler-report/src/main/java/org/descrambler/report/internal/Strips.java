package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;

/** Builds a strip plot: dots along a line for each of some names, from the first down. */
final class Strips {
  private static final double HALF_HEIGHT = 0.3;

  /** Dots of one colour. */
  static final class Dots {
    private final String name;
    private final int colour;
    private final DoubleStream.Builder values = DoubleStream.builder();
    private final DoubleStream.Builder lines = DoubleStream.builder();

    private Dots(String name, int colour) {
      this.name = name;
      this.colour = colour;
    }

    void add(double value, double line) {
      values.add(value);
      lines.add(line);
    }
  }

  private final List<String> names;
  private final List<Series> ranges = new ArrayList<>();
  private final List<Dots> dots = new ArrayList<>();

  Strips(List<String> names) {
    this.names = names;
  }

  Dots dots(String name, int colour) {
    Dots added = new Dots(name, colour);
    dots.add(added);
    return added;
  }

  /** Shades a stretch of one line. */
  void range(int line, double low, double high) {
    double[] top = {line - HALF_HEIGHT, line - HALF_HEIGHT};
    double[] bottom = {line + HALF_HEIGHT, line + HALF_HEIGHT};
    ranges.add(Series.band(new double[] {low, high}, top, bottom));
  }

  Figure figure(String title, String unit) {
    List<Series> series = new ArrayList<>(ranges);
    series.add(
        new Series("", new double[2], new double[] {-0.5, names.size() - 0.5}, Palette.GREY, true));
    dots.stream()
        .map(
            own ->
                Series.dots(
                    own.name,
                    own.values.build().toArray(),
                    own.lines.build().toArray(),
                    own.colour))
        .filter(own -> own.x().length > 0)
        .forEach(series::add);
    return new LinePlot(title, unit, "", false, series, List.of(), names);
  }
}
