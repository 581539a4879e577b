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
import org.descrambler.Statement;
import org.descrambler.Uses;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The figures of what a model uses. */
final class UsesFigures {
  private static final int MOST_CURVES = 6;
  static final String SCALED = "slope × standard deviation";

  private final Uses uses;
  private final Axis inputs;
  private final Axis outputs;
  private final DMatrixRMaj response;

  private final CurveFigures curves;

  /** The inputs, from the most important on. */
  private final int[] ranked;

  /** Takes a number for each input, by which they are ranked. */
  UsesFigures(Uses uses, double[] ranking) {
    this.uses = uses;
    ranked = Matrices.fallingOrder(ranking);
    inputs = uses.inputAxis();
    outputs = uses.outputAxis();
    curves = new CurveFigures(uses);
    response = uses.response();
    CommonOps_DDRM.multRows(uses.outputWeights(), response);
  }

  private boolean isClasses() {
    return outputs.size() > 1 && outputs.name().equals("class");
  }

  /** The main one first. */
  List<Panel> all() {
    List<Panel> panels = new ArrayList<>();
    boolean sloped = uses.discrete().size() < inputs.size();
    boolean columns = inputs.kind() == Axis.Kind.LABELS || !sloped;
    panels.add(columns ? importance() : response());
    panels.addAll(curves.againstVariables());
    panels.addAll(terms());
    if (sloped) panels.add(columns ? response() : importance());
    panels.addAll(curves.interactions());
    panels.addAll(curves.meanCurves());
    return panels;
  }

  /** Each sum that is too long to write out, by its largest terms. */
  private List<Panel> terms() {
    List<Panel> panels = new ArrayList<>();
    for (Variable sum : uses.leadingVariables()) {
      if (sum.kind() != Variable.Kind.SUM
          || sum.terms().size() <= UsesSection.MOST_TERMS
          || inputs.kind() != Axis.Kind.LABELS) continue;
      double[] deviations = uses.deviations();
      double[] sizes =
          Vectors.of(
              inputs.size(),
              j -> sum.terms().getOrDefault(uses.inputs().get(j), 0.0) * deviations[j]);
      int[] order =
          Arrays.copyOf(Matrices.fallingOrder(Vectors.map(sizes, Math::abs)), sum.terms().size());
      panels.add(
          panel(
              "terms-" + (panels.size() + 1),
              "Each term's coefficient, times its column's standard deviation. The table of the columns has all of the coefficients.",
              new Bars(
                  "Largest terms of the weighted sum",
                  names(order),
                  Matrices.pick(sizes, order),
                  "coefficient × standard deviation",
                  true)));
    }
    return panels;
  }

  static Panel panel(String id, String caption, Figure figure) {
    return new Panel(id, caption, true, Map.of(Panel.MAIN, figure));
  }

  private List<String> names(int[] some) {
    return Arrays.stream(some).mapToObj(uses.inputs()::get).toList();
  }

  static String ofLeading(String title, int count) {
    return count > Bars.MOST_DRAWN
        ? "%s (the %s most important of %s)".formatted(title, Bars.MOST_DRAWN, count)
        : title;
  }

  private Panel importance() {
    double[] percents = Vectors.map(uses.importance(), share -> 100 * share);
    String title = "Importance of each input";
    String unit = "% of the importance";
    String caption =
        "Each input's share of what moves the output%s."
            .formatted(uses.onRanks() ? "'s ranks" : "");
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
    return response("Response of " + (isClasses() ? "each class" : curves.quantity()));
  }

  Panel response(String title) {
    if (inputs.isOrdered())
      return panel(
          "response",
          "The output's slope by each input alone, on average over the samples.",
          ordered(title));
    double[] deviations = uses.deviations();
    DMatrixRMaj scaled =
        Matrices.of(
            response.numRows,
            response.numCols,
            (i, j) -> response.unsafe_get(i, j) * deviations[j]);
    String caption =
        "The output's mean slope by each input, times that input's standard deviation. Red raises the output, and blue lowers it. A slope holds for small changes: where a curve bends, a large step does more or less than this.";
    if (isClasses())
      caption =
          "For each class, red marks the inputs whose rise speaks for it, and blue those whose rise speaks against it. The colour is the mean slope of the class's score by that input, times the input's standard deviation. The score is the %s."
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
    Heatmap shown = byInput(ofSome, scaled, leading);
    return panel(
        "response",
        caption,
        leading.length < sloped.length ? shown.partOf(byInput(title, scaled, sloped)) : shown);
  }

  private Heatmap byInput(String title, DMatrixRMaj scaled, int[] some) {
    return MainFigure.upright(
        new Heatmap(
            title,
            PlotAxis.of(Axis.labels(names(some)).named("input")),
            PlotAxis.of(outputs),
            Matrices.block(scaled, IntStream.range(0, scaled.numRows).toArray(), some),
            SCALED,
            true,
            List.of()),
        outputs);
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
}
