package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Fidelity;
import org.descrambler.TapResult;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;

/** The weights themselves, and the signals that they give. */
final class WeightPanels {
  private WeightPanels() {}

  static void weights(TapPanels panels) {
    TapResult tap = panels.tap;
    panels.sideBySide(
        "weights",
        tap.tap().side() == Side.PRE ? "Weights" : "Next layer's weights",
        tap.control().isEmpty()
            ? "As the model has them, and descrambled."
            : "The control is the same layer with its weights shuffled, and then descrambled. What it shows too does not come from training.",
        (title, analysis) ->
            Heatmap.signed(title, panels.columns, panels.rows, analysis.weights(), "weight"));
  }

  static void signals(TapPanels panels) {
    TapResult tap = panels.tap;
    if (tap.signals() == 0) return;
    Map<String, Figure> examples = new LinkedHashMap<>();
    examples.put("raw", signals("Example signals, raw", tap.rawExamples()));
    examples.put(Panel.MAIN, signals("Example signals, descrambled", tap.examples()));
    panels.add(
        new Panel(
            "signals", "The first samples' signals across the layer, s and P s.", true, examples));
  }

  private static Figure signals(String title, DMatrixRMaj signals) {
    return new LinePlot(
        title,
        "neuron",
        "signal",
        false,
        IntStream.range(0, signals.numRows)
            .mapToObj(i -> Series.indexed("", 0, Matrices.row(signals, i), i, false))
            .toList());
  }

  static void stability(TapPanels panels) {
    double[] cosines = panels.tap.validation().map(Validation::stability).orElse(new double[0]);
    if (cosines.length == 0) return;
    double[] ends = {1, cosines.length};
    Series limit = new Series("0.9", ends, new double[] {0.9, 0.9}, Palette.GREY, true);
    List<Series> series = List.of(Series.indexed("", 1, cosines, 0, false), limit);
    panels.single(
        "stability",
        "Each component, found from one half of the samples and from the other. Those below 0.9 are not settled by the data.",
        new LinePlot(
            "Stability between halves", "component, strongest first", "|cosine|", false, series));
  }

  static void fidelity(TapPanels panels) {
    if (panels.tap.fidelity().isEmpty()) return;
    Fidelity curve = panels.tap.fidelity().get();
    double[] counts = curve.components().stream().mapToDouble(count -> count).toArray();
    List<Series> series = new ArrayList<>();
    series.add(
        new Series(
            "R² of the model's output",
            counts,
            curve.rSquared().stream().mapToDouble(r -> Math.max(0, r)).toArray(),
            0,
            false));
    if (!curve.agreement().isEmpty())
      series.add(
          new Series(
              "same class",
              counts,
              curve.agreement().stream().mapToDouble(share -> share).toArray(),
              1,
              false));
    series.add(
        new Series(
            "0.99",
            new double[] {0, counts[counts.length - 1]},
            new double[] {Fidelity.ENOUGH, Fidelity.ENOUGH},
            Palette.GREY,
            true));
    panels.single(
        "fidelity",
        "The model, run with only the leading principal components of this signal, and the rest at their mean. R² below 0 is drawn as 0.",
        new LinePlot(
            "Components needed: " + curve.needed(), "components kept", "fidelity", false, series));
  }
}
