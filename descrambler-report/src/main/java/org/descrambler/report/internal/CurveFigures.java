package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.Interaction;
import org.descrambler.Uses;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** The figures of a model's output against its columns and its variables. */
final class CurveFigures {
  private static final int BANDS = 4;
  private static final int LONGEST_IN_A_LEGEND = 40;
  private static final int MOST_PAIRS = 3;

  private final Uses uses;

  /** Outputs of unlike scales are each drawn in their own standard deviations. */
  private final boolean standardised;

  private final String centre;

  CurveFigures(Uses uses) {
    this.uses = uses;
    standardised = Arrays.stream(uses.outputWeights()).anyMatch(weight -> weight != 1);
    centre = uses.onRanks() ? "Median" : "Mean";
  }

  String quantity() {
    return uses.quantity() + (standardised ? ", in standard deviations" : "");
  }

  /** For an axis of the model's values, which must not pass for the targets'. */
  private String predicted(String quantity) {
    return quantity.matches("(log-odds|centred|probability|score|class)\\b.*")
        ? quantity
        : "predicted " + quantity;
  }

  /** A lone curve has no legend, so its axis says which of several outputs it is of. */
  private String unit(Dependence curve) {
    boolean lone = curve.outputs().size() == 1 && uses.outputAxis().size() > 1;
    if (!lone) return predicted(quantity());
    String name = curve.outputs().keySet().iterator().next();
    return predicted(quantity())
        + (uses.outputAxis().name().equals("class") ? " of class " : " of ")
        + name;
  }

  /** Some values of an output, on the scale that they are drawn on. */
  private double[] drawn(double[] values, String output) {
    Axis outputs = uses.outputAxis();
    OptionalInt index =
        IntStream.range(0, outputs.size()).filter(o -> outputs.label(o).equals(output)).findFirst();
    if (!standardised || index.isEmpty()) return values;
    double weight = uses.outputWeights()[index.getAsInt()];
    double mean = Vectors.mean(values);
    return Vectors.map(values, value -> weight * (value - mean));
  }

  List<Panel> meanCurves() {
    List<Panel> panels = new ArrayList<>();
    for (Dependence curve : uses.curves()) {
      String caption =
          "The %s output when this column is set to each value, and the others stay as each sample has them."
              .formatted(centre.toLowerCase(Locale.ROOT));
      if (curve.spread().isPresent() && curve.categories().isEmpty())
        caption +=
            " Eight in ten of the samples' own curves, shifted to its level, lie between the dashed lines. The dots beneath show where the samples lie.";
      String title = centre + (curve.categories().isEmpty() ? " against " : " by ") + name(curve);
      panels.add(
          UsesFigures.panel(
              "curve-" + (panels.size() + 1), caption, figure(title, curve, unit(curve))));
    }
    return panels;
  }

  List<Panel> interactions() {
    List<Panel> panels = new ArrayList<>();
    for (Interaction pair : uses.interactions().stream().limit(MOST_PAIRS).toList()) {
      String first = pair.curves().name();
      String second = pair.inputs().get(pair.inputs().get(0).equals(first) ? 1 : 0);
      String caption =
          "The %s output against %s, for some values of %s. If their effects just added, these would differ only by a constant."
              .formatted(centre.toLowerCase(Locale.ROOT), first, second);
      panels.add(
          UsesFigures.panel(
              "interaction-" + (panels.size() + 1),
              caption,
              figure(
                  "Interaction of %s and %s".formatted(first, second),
                  pair.curves(),
                  interacting())));
    }
    return panels;
  }

  /** Of two classes, the second is drawn. */
  private String interacting() {
    Axis outputs = uses.outputAxis();
    boolean two = outputs.size() == 2 && outputs.name().equals("class");
    return predicted(uses.quantity()) + (two ? " of class " + outputs.label(1) : "");
  }

  private String name(Dependence curve) {
    Axis inputs = uses.inputAxis();
    return inputs.isOrdered()
        ? "the input at %s %s".formatted(inputs.name(), curve.name())
        : curve.name();
  }

  private Figure figure(String title, Dependence curve, String unit) {
    return curve.categories().isEmpty()
        ? lines(title, curve, unit)
        : byCategory(title, curve, unit);
  }

  private Figure byCategory(String title, Dependence curve, String unit) {
    double[][] means =
        curve.outputs().entrySet().stream()
            .map(output -> drawn(output.getValue(), output.getKey()))
            .toArray(double[][]::new);
    if (means.length == 1) return new Bars(title, curve.categories(), means[0], unit, true);
    Axis shown =
        Axis.labels(List.copyOf(curve.outputs().keySet()))
            .named(title.startsWith(centre) ? uses.outputAxis().name() : "");
    return MainFigure.upright(
        new Heatmap(
            title,
            PlotAxis.of(Axis.labels(curve.categories()).named(curve.name())),
            PlotAxis.of(shown),
            new DMatrixRMaj(means),
            unit,
            true,
            List.of()),
        shown);
  }

  private Figure lines(String title, Dependence curve, String unit) {
    List<Series> series = new ArrayList<>();
    curve
        .outputs()
        .forEach(
            (name, values) ->
                series.add(
                    new Series(
                        curve.outputs().size() == 1 ? "" : name,
                        curve.values(),
                        drawn(values, name),
                        series.size(),
                        false)));
    curve.spread().ifPresent(spread -> series.addAll(around(curve, spread)));
    return new LinePlot(title, name(curve), unit, false, series);
  }

  /** The two percentiles, and beneath them a dot for each quantile of the samples. */
  private static List<Series> around(Dependence curve, Dependence.Spread spread) {
    DoubleSummaryStatistics range =
        Stream.of(spread.lower(), spread.upper())
            .flatMapToDouble(Arrays::stream)
            .filter(Double::isFinite)
            .summaryStatistics();
    double floor = range.getMin() - 0.06 * (range.getMax() - range.getMin());
    return List.of(
        new Series("", curve.values(), spread.lower(), 0, true),
        new Series("", curve.values(), spread.upper(), 0, true),
        Series.dots("", spread.samples(), Vectors.map(spread.samples(), any -> floor), 0));
  }

  List<Panel> againstVariables() {
    List<Dependence> variables = uses.againstVariables();
    return IntStream.range(0, variables.size())
        .mapToObj(k -> againstVariable(variables, k))
        .toList();
  }

  /**
   * One output is coloured by another variable, if there is one; several outputs have a colour
   * each.
   */
  private Panel againstVariable(List<Dependence> variables, int index) {
    Dependence own = variables.get(index);
    List<Series> series = new ArrayList<>();
    String title = "Against " + own.name();
    String caption = "Each dot is the model's output for one sample.";
    if (uses.variables().stream()
        .anyMatch(variable -> variable.terms().size() > UsesSection.MOST_TERMS))
      caption += " The file result.json lists all terms of the formula.";
    if (variables.size() == 1 || own.outputs().size() > 1) {
      own.outputs()
          .forEach(
              (name, values) ->
                  series.add(
                      Series.dots(
                          own.outputs().size() == 1 ? "" : name,
                          own.values(),
                          drawn(values, name),
                          series.size())));
    } else {
      Dependence other = variables.get(index == 0 ? 1 : 0);
      series.addAll(byBand(own, other));
      title += ", coloured by " + other.name();
      caption += " Its colour gives " + other.name() + ".";
    }
    return UsesFigures.panel(
        "variable-" + (index + 1),
        caption,
        new LinePlot(title, own.name(), unit(own), false, series));
  }

  private static List<Series> byBand(Dependence own, Dependence colouring) {
    double[] other = colouring.values();
    String name = colouring.name().length() <= LONGEST_IN_A_LEGEND ? colouring.name() + " " : "";
    int[] order = Matrices.risingOrder(other);
    double[] output = own.outputs().values().iterator().next();
    List<Series> series = new ArrayList<>();
    for (int band = 0; band < BANDS; band++) {
      int[] some =
          Arrays.copyOfRange(order, band * order.length / BANDS, (band + 1) * order.length / BANDS);
      String range =
          name + Html.number(other[some[0]]) + " to " + Html.number(other[some[some.length - 1]]);
      series.add(
          Series.dots(range, Matrices.pick(own.values(), some), Matrices.pick(output, some), band));
    }
    return series;
  }
}
