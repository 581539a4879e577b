package org.descrambler.report.internal;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** What the weights do to waves. */
final class FrequencyPanels {
  private FrequencyPanels() {}

  static void zoom(TapPanels panels) {
    int[] band = panels.tap.analysis().frequencyMap().band();
    panels.sideBySide(
        "spectrum-zoom",
        "Spectrum, central band",
        "The middle of the 2-D spectrum: which input frequency goes to which output frequency. Where a power law fits the ridge, it is drawn.",
        (title, analysis) ->
            spectrum(
                title,
                analysis.frequencyMap().spectrum(band[0], band[1]),
                TapPanels.hasSpectra(panels.tap.picture()) ? ridge(analysis, band[1]) : List.of()));
  }

  private static List<Series> ridge(Analysis analysis, int inputs) {
    if (analysis.findings().stream().noneMatch(finding -> finding.kind() == Finding.Kind.RIDGE))
      return List.of();
    FrequencyMap.Ridge ridge = analysis.frequencyMap().ridge().orElseThrow();
    double[] x = IntStream.rangeClosed(1, 60).mapToDouble(i -> inputs * i / 60.0).toArray();
    double[] y = Vectors.map(x, k -> ridge.scale() * Math.pow(k, ridge.exponent()));
    return List.of(
        new Series("power law, exponent " + Html.number(ridge.exponent()), x, y, 1, true));
  }

  private static Figure spectrum(String title, DMatrixRMaj values, List<Series> overlays) {
    return new Heatmap(
        title,
        new PlotAxis("input frequency (cycles)", -values.numCols / 2.0, values.numCols / 2.0),
        new PlotAxis("output frequency (cycles)", values.numRows / 2.0, -values.numRows / 2.0),
        values,
        "magnitude",
        false,
        overlays);
  }

  static void frequencies(TapPanels panels) {

    panels.each(
        "spectrum",
        "2-D spectrum",
        "How strongly a wave across the inputs gives a wave across the outputs, for all pairs of frequencies.",
        (title, analysis) -> spectrum(title, analysis.frequencyMap().spectrum(), List.of()));
    panels.single(
        "input-response",
        "How strongly the weights answer a wave of each frequency across their inputs.",
        new LinePlot(
            "Gain by input frequency",
            "input frequency (cycles)",
            "gain",
            false,
            panels.withControl(0, analysis -> analysis.frequencyMap().inputResponse())));
  }

  static void bothSides(TapPanels panels) {
    if (panels.tap.bothSides().isEmpty()) return;
    Analysis both = panels.tap.bothSides().get();
    panels.single(
        "weights-both-sides",
        "The layer with its inputs descrambled too.",
        panels.axes.bothSides("Weights, both sides descrambled", both.weights()));
    panels.single(
        "spectrum-both-sides",
        "The 2-D spectrum of the layer with both sides descrambled.",
        spectrum("2-D spectrum, both sides", both.frequencyMap().spectrum(), List.of()));
    FrequencyMap.SineResponse response = both.frequencyMap().sineResponse();
    panels.single(
        "sine-amplitude",
        "The gain for a sine wave, at its own frequency.",
        new LinePlot(
            "Gain for sine waves",
            "frequency (cycles)",
            "gain",
            false,
            List.of(Series.indexed("", 0, response.amplitude(), 0, false))));
    DMatrixRMaj phase =
        Matrices.of(
            response.phase().numRows,
            response.phase().numCols,
            (i, j) -> Math.toDegrees(response.phase().get(i, j)));
    panels.single(
        "sine-phase",
        "Where the output phase falls as the input phase rises, the layer inverts phases.",
        new Heatmap(
                "Phase for sine waves",
                new PlotAxis("input phase (degrees)", -185, 175),
                PlotAxis.indices("frequency (cycles)", phase.numRows, 1),
                phase,
                "output phase (degrees)",
                true,
                List.of())
            .flipped());
  }
}
