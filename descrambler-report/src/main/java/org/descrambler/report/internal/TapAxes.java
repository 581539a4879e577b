package org.descrambler.report.internal;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Picture;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;

/** The axes of all of a tap's weights, in the orientation and the units of its main picture. */
final class TapAxes {
  private static final int FIRST_TILES = 12;
  private final TapResult tap;
  private final Picture picture;
  private final boolean pre;

  TapAxes(TapResult tap) {
    this.tap = tap;
    picture = tap.picture();
    pre = tap.tap().side() == Side.PRE;
  }

  /** Whether the picture's other side is of recombined neurons too, unlike that of the weights. */
  private boolean isTwoSided() {
    return picture.spread().length == 0 && tap.bothSides().isPresent();
  }

  /** Raw neurons stand for nothing, and are numbered. */
  PlotAxis neurons(Analysis analysis) {
    if (analysis.equals(tap.rawAnalysis())) return PlotAxis.indices("raw neuron", tap.width(), 1);
    return extended(pre ? picture.rows() : picture.columns(), tap.width(), "neuron");
  }

  /** The neurons that stand for the values of an axis come first, and the others follow. */
  private static PlotAxis extended(Axis matched, int width, String noun) {
    PlotAxis own = MainFigure.plotAxis(matched, noun, true);
    if (matched.size() == width) return own;
    if (matched.kind() == Axis.Kind.NEURONS) return PlotAxis.indices(noun, width, 1);
    List<String> names =
        IntStream.range(0, width)
            .mapToObj(
                i -> i < matched.size() ? matched.label(i) : "other " + (i - matched.size() + 1))
            .toList();
    return new PlotAxis(own.label(), -0.5, width - 0.5, names, true);
  }

  /** The side of the weights that the rotation leaves alone. */
  private Axis opposite() {
    DMatrixRMaj weights = tap.analysis().weights();
    Axis shown = pre ? picture.columns() : picture.rows();
    int size = pre ? weights.numCols : weights.numRows;
    if (!isTwoSided() && shown.size() == size) return shown;
    return Axis.unordered()
        .sized(size)
        .named(pre ? "input of the layer" : "output of the next layer");
  }

  PlotAxis columns(Analysis analysis) {
    return pre ? PlotAxis.of(opposite()) : neurons(analysis);
  }

  PlotAxis rows(Analysis analysis) {
    return pre ? neurons(analysis) : PlotAxis.of(opposite());
  }

  /** With its rows running as the main picture's do. */
  Heatmap upright(Heatmap map) {
    return MainFigure.upright(map, pre || !isTwoSided() ? picture.rows() : opposite());
  }

  /** All of the weights, drawn as the main picture draws some. */
  Figure weights(String title, Analysis analysis) {
    return weights(title, analysis, analysis.weights());
  }

  /** Other weights on the axes of an analysis. */
  Figure weights(String title, Analysis analysis, DMatrixRMaj weights) {
    Optional<Axis.Grid> image = opposite().grid();
    if (image.isPresent()) {
      List<String> names = neurons(analysis).names();
      DMatrixRMaj byNeuron = pre ? weights : Matrices.transpose(weights);
      // Matched neurons come first, and would be lost among evenly spaced ones.
      int count =
          Math.min(
              byNeuron.numRows, Math.max(FIRST_TILES, Math.min(Tiles.MOST_TILES, tap.matched())));
      String some =
          count < byNeuron.numRows
              ? ": the first %s of %s neurons".formatted(count, byNeuron.numRows)
              : "";
      return Tiles.of(
          title + some,
          Matrices.rows(byNeuron, 0, count),
          names.isEmpty() ? Axis.neurons(count) : Axis.labels(names.subList(0, count)),
          image.get());
    }
    Picture whole = new Picture(weights, picture.rows(), picture.columns(), picture.spread());
    String unit = MainFigure.weighsBySpread(whole) ? "weight × spread" : "weight";
    return upright(
        new Heatmap(
            title,
            columns(analysis),
            rows(analysis),
            MainFigure.shown(whole),
            unit,
            true,
            List.of()));
  }

  /** Weights whose other side is recombined too. */
  Heatmap bothSides(String title, DMatrixRMaj weights) {
    if (!isTwoSided()) return Heatmap.signed(title, "incoming neuron", "neuron", weights, "weight");
    PlotAxis across =
        extended(picture.columns(), weights.numCols, pre ? "incoming neuron" : "neuron");
    PlotAxis down =
        extended(picture.rows(), weights.numRows, pre ? "neuron" : "next layer's neuron");
    return MainFigure.upright(
        new Heatmap(title, across, down, weights, "weight", true, List.of()), picture.rows());
  }
}
