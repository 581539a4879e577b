package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Directions;
import org.descrambler.Fidelity;
import org.descrambler.TapResult;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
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
            ? "The weights as the model has them, and descrambled, on one scale."
            : "All three are on one scale. The control is the same layer with its weights shuffled, and then descrambled. A pattern that the control also shows does not come from training.",
        panels.axes::weights);
  }

  static void signals(TapPanels panels) {
    TapResult tap = panels.tap;
    if (tap.signals() == 0) return;
    Map<String, Figure> examples = new LinkedHashMap<>();
    examples.put(
        "raw",
        signals("Example signals, raw", tap.rawExamples(), panels.axes.neurons(tap.rawAnalysis())));
    examples.put(
        Panel.MAIN,
        signals(
            "Example signals, descrambled", tap.examples(), panels.axes.neurons(tap.analysis())));
    panels.add(
        new Panel(
            "signals",
            "The values of the layer's neurons for the first samples, with a curve for each sample.",
            true,
            examples));
  }

  private static Figure signals(String title, DMatrixRMaj signals, PlotAxis neurons) {
    return LinePlot.along(
        neurons,
        title,
        "signal",
        IntStream.range(0, signals.numRows)
            .mapToObj(i -> Series.indexed("", 0, Matrices.row(signals, i), i, false))
            .toList());
  }

  static void stability(TapPanels panels) {
    double[] cosines = panels.tap.validation().map(Validation::stability).orElse(new double[0]);
    if (cosines.length == 0) return;
    double[] ends = {1, cosines.length};
    Series limit =
        new Series("stable above 0.9", ends, new double[] {0.9, 0.9}, Palette.GREY, true);
    List<Series> series = List.of(Series.indexed("", 1, cosines, 0, false), limit);
    panels.single(
        "stability",
        "Each principal component was found from one half of the samples, and again from the other half. Where the two have a cosine under 0.9, the data does not settle it.",
        new LinePlot(
            "Stability between halves",
            "component, strongest first",
            "cosine between the halves",
            false,
            series));
  }

  static void fidelity(TapPanels panels) {
    needs(panels.tap)
        .ifPresent(
            curve ->
                panels.single(
                    "fidelity",
                    "The model, run with only the first directions of this signal, and the rest at their mean. R² below 0 is drawn as 0.",
                    curve));
  }

  /** How much of the output survives, by the number of directions that the layer keeps. */
  static Optional<Figure> needs(TapResult tap) {
    if (tap.fidelity().isEmpty()) return Optional.empty();
    Fidelity curve = tap.fidelity().get();
    Optional<Directions> ranked = tap.directions().filter(found -> found.needed() < curve.needed());
    List<Series> series = new ArrayList<>();
    ranked.ifPresent(
        found ->
            series.add(
                kept("R², ranked by what the output needs", found.counts(), found.rSquared(), 2)));
    series.add(
        kept(
            "R², ranked by variance (principal components)",
            curve.components(),
            curve.rSquared(),
            0));
    if (!curve.agreement().isEmpty())
      series.add(kept("same class, ranked by variance", curve.components(), curve.agreement(), 1));
    series.add(
        new Series(
            "enough: 0.99",
            new double[] {0, Collections.max(curve.components())},
            new double[] {Fidelity.ENOUGH, Fidelity.ENOUGH},
            Palette.GREY,
            true));
    return Optional.of(
        new LinePlot(
            "Directions needed: " + ranked.map(Directions::needed).orElse(curve.needed()),
            "directions kept",
            "share of the output kept",
            false,
            series));
  }

  private static Series kept(String name, List<Integer> counts, List<Double> shares, int colour) {
    return new Series(
        name,
        Vectors.of(counts.size(), counts::get),
        Vectors.of(counts.size(), i -> Math.max(0, shares.get(i))),
        colour,
        false);
  }
}
