package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.Statement;
import org.descrambler.Uses;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The figures of what a model uses. */
final class UsesFigures {
  private static final int MOST_CURVES = 6;
  private static final int BANDS = 4;
  private static final String SCALED = "slope × standard deviation";

  private final Uses uses;
  private final Axis inputs;
  private final Axis outputs;
  private final DMatrixRMaj response;

  /** Outputs of unlike scales are each drawn in their own standard deviations. */
  private final boolean standardised;

  /** The inputs, from the most important on. */
  private final int[] ranked;

  /** Takes a number for each input, by which they are ranked. */
  UsesFigures(Uses uses, double[] ranking) {
    this.uses = uses;
    ranked = Matrices.fallingOrder(ranking);
    inputs = uses.inputAxis();
    outputs = uses.outputAxis();
    double[] weights = uses.outputWeights();
    standardised = Arrays.stream(weights).anyMatch(weight -> weight != 1);
    response = uses.response();
    CommonOps_DDRM.multRows(weights, response);
  }

  private boolean isClasses() {
    return outputs.size() > 1 && outputs.name().equals("class");
  }

  private String quantity() {
    return uses.quantity() + (standardised ? ", in standard deviations" : "");
  }

  /** Some values of an output, on the scale that they are drawn on. */
  private double[] drawn(double[] values, String output) {
    if (!standardised) return values;
    int index =
        IntStream.range(0, outputs.size())
            .filter(o -> outputs.label(o).equals(output))
            .findFirst()
            .orElseThrow();
    double weight = uses.outputWeights()[index];
    double mean = Vectors.mean(values);
    return Vectors.map(values, value -> weight * (value - mean));
  }

  /** The main one first. */
  List<Panel> all() {
    List<Panel> panels = new ArrayList<>();
    boolean sloped = uses.discrete().size() < inputs.size();
    boolean columns = inputs.kind() == Axis.Kind.LABELS || !sloped;
    panels.add(columns ? importance() : response());
    for (int k = 0; k < uses.againstVariables().size(); k++)
      panels.add(againstVariable(uses.againstVariables(), k));
    if (sloped) panels.add(columns ? response() : importance());
    List<Dependence> curves = uses.curves();
    for (int i = 0; i < curves.size(); i++) panels.add(curve(curves.get(i), i));
    return panels;
  }

  private static Panel panel(String id, String caption, Figure figure) {
    return new Panel(id, caption, true, Map.of(Panel.MAIN, figure));
  }

  private List<String> names(int[] some) {
    return Arrays.stream(some).mapToObj(uses.inputs()::get).toList();
  }

  private static String ofLeading(String title, int count) {
    return count > Bars.MOST_DRAWN
        ? "%s (the %s most important of %s)".formatted(title, Bars.MOST_DRAWN, count)
        : title;
  }

  private Panel importance() {
    double[] percents = Vectors.map(uses.importance(), share -> 100 * share);
    String title = "Importance of each input";
    String unit = "% of the importance";
    String caption = "Each input's share of what moves the output.";
    if (inputs.grid().isPresent())
      return panel(
          "importance",
          caption,
          Tiles.of(
                  title,
                  DMatrixRMaj.wrap(1, percents.length, percents),
                  Axis.labels(List.of("all outputs")),
                  inputs.grid().get())
              .in(unit));
    if (inputs.isOrdered())
      return panel(
          "importance",
          caption,
          new LinePlot(
              title,
              inputs.name(),
              unit,
              false,
              List.of(new Series("", along(), percents, 0, false))));
    return panel(
        "importance",
        caption,
        new Bars(
            ofLeading(title, ranked.length),
            names(ranked),
            Matrices.pick(percents, ranked),
            unit,
            false));
  }

  private double[] along() {
    return Vectors.of(inputs.size(), inputs::at);
  }

  private Panel response() {
    return response("Response of " + (isClasses() ? "each class" : quantity()));
  }

  Panel response(String title) {
    if (inputs.isOrdered())
      return panel(
          "response",
          "How much the output changes when one input alone rises by 1, on average over the samples.",
          ordered(title));
    double[] deviations = uses.deviations();
    DMatrixRMaj scaled =
        Matrices.of(
            response.numRows,
            response.numCols,
            (i, j) -> response.unsafe_get(i, j) * deviations[j]);
    String caption =
        "How far the output moves, on average, when one input alone rises by its standard deviation. Red raises the output, and blue lowers it.";
    if (isClasses())
      caption =
          "For each class, red marks the inputs whose rise speaks for it, and blue those whose rise speaks against it. The colour says how far the class's score moves, on average, when that input rises by its standard deviation. The score is the %s."
              .formatted(uses.quantity());
    if (inputs.grid().isPresent()) return panel("response", caption, tiles(title, scaled));
    int[] sloped = Arrays.stream(ranked).filter(j -> !uses.discrete().contains(j)).toArray();
    String ofSome = ofLeading(title, sloped.length);
    if (!uses.discrete().isEmpty())
      caption += " Categories and integers have no slope, and are left out.";
    caption +=
        " An input that raises it here and lowers it there can matter, and have no mean slope.";
    if (outputs.size() == 1)
      return panel(
          "response",
          caption,
          new Bars(ofSome, names(sloped), Matrices.pick(scaled.data, sloped), SCALED, true));
    int[] leading = Arrays.stream(sloped).limit(Bars.MOST_DRAWN).toArray();
    DMatrixRMaj shown =
        Matrices.block(scaled, IntStream.range(0, scaled.numRows).toArray(), leading);
    return panel(
        "response",
        caption,
        MainFigure.upright(
            new Heatmap(
                ofSome,
                PlotAxis.of(Axis.labels(names(leading)).named("input")),
                PlotAxis.of(outputs),
                shown,
                SCALED,
                true,
                List.of()),
            outputs));
  }

  private Figure ordered(String title) {
    if (outputs.size() <= MOST_CURVES)
      return new LinePlot(
          title,
          inputs.name(),
          "slope",
          false,
          IntStream.range(0, outputs.size())
              .mapToObj(
                  o ->
                      new Series(
                          outputs.size() == 1 ? "" : outputs.label(o),
                          along(),
                          Matrices.row(response, o),
                          o,
                          false))
              .toList());
    List<Series> laws =
        findings(Statement.Kind.LOCUS).map(locus -> MainFigure.law(locus.values())).toList();
    return MainFigure.upright(
        new Heatmap(
            title, PlotAxis.of(inputs), PlotAxis.of(outputs), response, "slope", true, laws),
        outputs);
  }

  /**
   * A class that rests on a few pixels always gets a tile. A single score is that of the second
   * class, and against the first.
   */
  private Figure tiles(String title, DMatrixRMaj scaled) {
    Map<Integer, List<Integer>> marks =
        findings(Statement.Kind.RELIANCE)
            .collect(
                Collectors.toMap(
                    found -> requireNonNull(found.values().get("class")).intValue(),
                    Statement::inputs));
    Axis.Grid grid = inputs.grid().orElseThrow();
    if (outputs.size() == 1)
      return Tiles.of(
              title,
              scaled,
              Axis.labels(List.of(uses.quantity())),
              grid,
              row -> marks.values().stream().flatMap(List::stream).toList())
          .in(SCALED);
    if (marks.isEmpty()) return Tiles.of(title, scaled, outputs, grid).in(SCALED);
    int[] shown =
        IntStream.concat(
                marks.keySet().stream().mapToInt(label -> label),
                IntStream.range(0, outputs.size()))
            .distinct()
            .limit(Tiles.MOST_TILES)
            .sorted()
            .toArray();
    return Tiles.of(
            title,
            Matrices.rows(scaled, shown),
            Axis.labels(Arrays.stream(shown).mapToObj(outputs::label).toList()),
            grid,
            row -> marks.getOrDefault(shown[row], List.of()))
        .in(SCALED);
  }

  private Stream<Statement> findings(Statement.Kind kind) {
    return uses.findings().stream().filter(finding -> finding.kind() == kind);
  }

  private Panel curve(Dependence curve, int index) {
    return panel(
        "curve-" + (index + 1),
        "The mean output when this column is set to each value, and the others stay as each sample has them.",
        curve.categories().isEmpty() ? lines(curve) : byCategory(curve));
  }

  private Figure byCategory(Dependence curve) {
    String title = "Mean by " + curve.name();
    double[][] means =
        curve.outputs().entrySet().stream()
            .map(output -> drawn(output.getValue(), output.getKey()))
            .toArray(double[][]::new);
    if (means.length == 1) return new Bars(title, curve.categories(), means[0], quantity(), true);
    Axis shown = Axis.labels(List.copyOf(curve.outputs().keySet())).named(outputs.name());
    return MainFigure.upright(
        new Heatmap(
            title,
            PlotAxis.of(Axis.labels(curve.categories()).named(curve.name())),
            PlotAxis.of(shown),
            new DMatrixRMaj(means),
            quantity(),
            true,
            List.of()),
        shown);
  }

  private Figure lines(Dependence curve) {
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
    String name =
        inputs.isOrdered()
            ? "the input at %s %s".formatted(inputs.name(), curve.name())
            : curve.name();
    return new LinePlot("Mean against " + name, name, quantity(), false, series);
  }

  /**
   * One output is coloured by another variable, if there is one; several outputs have a colour
   * each.
   */
  private Panel againstVariable(List<Dependence> variables, int index) {
    Dependence own = variables.get(index);
    List<Series> series = new ArrayList<>();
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
      int[] order = Matrices.risingOrder(other.values());
      for (int band = 0; band < BANDS; band++) {
        int[] some =
            Arrays.copyOfRange(
                order, band * order.length / BANDS, (band + 1) * order.length / BANDS);
        String range =
            Html.number(other.values()[some[0]])
                + " to "
                + Html.number(other.values()[some[some.length - 1]]);
        series.add(
            Series.dots(
                range,
                Matrices.pick(own.values(), some),
                Matrices.pick(own.outputs().values().iterator().next(), some),
                band));
      }
      caption += " Its colour gives " + other.name() + ".";
    }
    return panel(
        "variable-" + (index + 1),
        caption,
        new LinePlot("Against " + own.name(), own.name(), quantity(), false, series));
  }
}
