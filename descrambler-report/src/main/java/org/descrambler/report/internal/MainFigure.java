package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Picture;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;

/**
 * The one large picture of a tap, on the axes of its weights.
 *
 * @param neuronsInRows whether a heat map has a row for each neuron, or a column
 * @param flipped whether its rows are drawn last to first, so that their quantity rises upwards
 * @param bars whether one neuron's weights are in no order, so that no curve may join them
 * @param subject what one of the things to choose among is called
 */
record MainFigure(
    Figure figure, boolean neuronsInRows, boolean flipped, boolean bars, String subject) {
  static final String NAME = "picture";
  private static final int WIDENED = 8;

  static MainFigure of(String title, TapResult tap) {
    Picture picture = isWidened(tap) ? widened(tap) : tap.picture();
    boolean pre = tap.tap().side() == Side.PRE;
    Axis neurons = pre ? picture.rows() : picture.columns();
    Axis far = pre ? picture.columns() : picture.rows();
    DMatrixRMaj byNeuron = pre ? picture.weights() : Matrices.transpose(picture.weights());
    if (far.grid().isPresent())
      return new MainFigure(
          Tiles.of(title, byNeuron, neurons, far.grid().get()),
          true,
          false,
          false,
          neurons.grid().isPresent()
              ? "neuron for pixel"
              : plotAxis(neurons, "neuron", true).label());
    if (neurons.grid().isPresent())
      return new MainFigure(
          Tiles.of(title, Matrices.transpose(byNeuron), far, neurons.grid().get()),
          false,
          false,
          false,
          "tile for");
    Heatmap map = heatmap(title, picture, tap);
    return new MainFigure(
        map, pre, isFlipped(picture.rows()), !far.isOrdered(), (pre ? map.y() : map.x()).label());
  }

  /** Between hidden layers, one or two matched neurons make no picture by themselves. */
  static boolean isWidened(TapResult tap) {
    Picture picture = tap.picture();
    return isDeep(tap) && Math.max(picture.rows().size(), picture.columns().size()) < 3;
  }

  /** With the strongest of the other components, on both sides. */
  private static Picture widened(TapResult tap) {
    DMatrixRMaj all = tap.bothSides().orElseThrow().weights();
    Axis rows = widened(tap.picture().rows(), all.numRows);
    Axis columns = widened(tap.picture().columns(), all.numCols);
    return new Picture(
        Matrices.resized(all, rows.size(), columns.size()), rows, columns, new double[0]);
  }

  private static Axis widened(Axis matched, int width) {
    IntFunction<String> own =
        i -> matched.size() == 1 && matched.labels().isEmpty() ? matched.name() : matched.label(i);
    return Axis.labels(
        IntStream.range(0, Math.min(width, WIDENED))
            .mapToObj(i -> i < matched.size() ? own.apply(i) : "other " + (i - matched.size() + 1))
            .toList());
  }

  static boolean isFlipped(Axis rows) {
    return rows.at(1) > rows.at(0) && rows.kind() == Axis.Kind.ORDERED;
  }

  /** A table's columns have units of their own, so a weight counts by how much its input varies. */
  static boolean weighsBySpread(Picture picture) {
    return picture.spread().length > 0 && picture.columns().kind() == Axis.Kind.LABELS;
  }

  static DMatrixRMaj shown(Picture picture) {
    DMatrixRMaj w = picture.weights();
    return weighsBySpread(picture)
        ? Matrices.of(w.numRows, w.numCols, (i, j) -> w.get(i, j) * picture.spread()[j])
        : w;
  }

  private static Heatmap heatmap(String title, Picture picture, TapResult tap) {
    boolean pre = tap.tap().side() == Side.PRE;
    boolean deep = picture.spread().length == 0 && tap.bothSides().isPresent();
    PlotAxis across = plotAxis(picture.columns(), pre ? "incoming neuron" : "neuron", !pre || deep);
    PlotAxis down = plotAxis(picture.rows(), pre ? "neuron" : "next layer's neuron", pre || deep);
    List<Series> laws =
        tap.findings().stream()
            .filter(finding -> finding.kind() == Finding.Kind.LOCUS)
            .map(locus -> law(locus.values()))
            .toList();
    return upright(
        new Heatmap(
            title,
            across,
            down,
            shown(picture),
            weighsBySpread(picture) ? "weight × spread" : "weight",
            true,
            laws),
        picture.rows());
  }

  /** With an ordered quantity along its rows rising upwards. */
  static Heatmap upright(Heatmap map, Axis rows) {
    return isFlipped(rows) ? map.flipped() : map;
  }

  /**
   * Whether both sides of a tap's weights are hidden neurons, matched alike. That gives a bright
   * diagonal, trained or not.
   */
  static boolean isDeep(TapResult tap) {
    return tap.matched() > 0 && tap.bothSides().isPresent() && tap.picture().spread().length == 0;
  }

  /** Its signs can contradict the response, which the page has shown already. */
  static boolean isOneRowOfATable(TapResult tap) {
    return tap.matched() == 1
        && tap.isOrthogonal()
        && tap.tap().side() == Side.PRE
        && TapPanels.isOfColumns(tap.picture().columns());
  }

  static PlotAxis plotAxis(Axis axis, String neuron, boolean ofNeurons) {
    PlotAxis plotAxis = PlotAxis.of(axis);
    if (!ofNeurons) return plotAxis;
    return plotAxis.labelled(
        axis.kind() == Axis.Kind.NEURONS || axis.name().isEmpty()
            ? neuron
            : neuron + " for " + axis.name());
  }

  static Series law(Map<String, Double> locus) {
    ToDoubleFunction<String> value = name -> requireNonNull(locus.get(name));
    double first = value.applyAsDouble("first");
    double span = value.applyAsDouble("last") - first;
    double exponent = value.applyAsDouble("exponent");
    double offset = value.applyAsDouble("offset");
    double[] along = IntStream.rangeClosed(0, 60).mapToDouble(i -> first + span * i / 60).toArray();
    double[] across =
        Vectors.map(along, u -> offset + value.applyAsDouble("factor") * Math.pow(u, exponent));
    String name =
        offset == 0
            ? String.format(Locale.ROOT, "power law, exponent %.2f", exponent)
            : "straight line";
    return new Series(name, across, along, Palette.BLACK, true);
  }
}
