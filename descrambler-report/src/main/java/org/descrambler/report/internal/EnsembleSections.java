package org.descrambler.report.internal;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Comparison;
import org.descrambler.Ensemble;
import org.descrambler.Equation;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** The parts of compare.html that concern all the models. */
final class EnsembleSections {
  private static final int DIGITS = 4;
  private static final int MOST_OUTPUTS = 8;

  private final Ensemble ensemble;
  private final List<String> names;
  private final List<Page.Section> sections = new ArrayList<>();

  EnsembleSections(Comparison comparison, Ensemble ensemble) {
    this.ensemble = ensemble;
    names =
        ensemble.members().stream().map(own -> own.name() + (own.odd() ? " (odd)" : "")).toList();
    EnsembleFigures figures = new EnsembleFigures(ensemble);
    ensemble
        .equations()
        .forEach(
            own ->
                add(
                    "equation-" + (sections.size() + 1),
                    "Their common equation",
                    equation(own),
                    List.of()));
    add("answers", "Their answers to a sample", "", figures.answers());
    add(
        "inputs",
        "What each uses",
        "",
        Stream.concat(Stream.of(figures.importance()), figures.responses().stream()).toList());
    add("curves", "How the output goes with each column", "", figures.curves());
    add("rows", "Where they differ most", comparison.first().fedNoise() ? "" : rows(), List.of());
    add("members", "The models", names.size() > 2 ? members(comparison) : "", List.of());
  }

  private void add(String id, String heading, String html, List<Panel> panels) {
    if (html.isEmpty() && panels.isEmpty()) return;
    sections.add(new Page.Section(id, heading, null, new Page.Details(html, panels, true)));
  }

  List<Page.Drawn> draw() {
    return sections.stream().map(section -> Page.draw(section, 1)).toList();
  }

  /** Its figures, by their files in the comparison's folder. */
  Map<Path, Figure> files(Path folder) {
    Map<Path, Figure> files = new LinkedHashMap<>();
    sections.forEach(
        section -> section.details().panels().forEach(panel -> panel.addTo(files, folder)));
    return files;
  }

  private String equation(Ensemble.SharedEquation shared) {
    List<List<String>> constants =
        shared.constants().stream()
            .map(own -> List.of(own.name(), number(own.value()), among(own.members()), range(own)))
            .toList();
    List<List<String>> fits =
        IntStream.range(0, names.size())
            .mapToObj(
                k ->
                    List.of(
                        names.get(k),
                        shared.members().get(k).expression(),
                        Decimals.rSquared(shared.members().get(k).rSquared())))
            .toList();
    return "<div class=\"typeset\">%s</div>".formatted(shared.mean().as(Equation.Format.MATHML))
        + Html.element(
            "p",
            "It was sought for the mean of the models that are not odd, which these sentences call the model.")
        + Html.list("statements", shared.mean().sentences())
        + Html.table(List.of("Model", "With its own constants", "R² against it"), fits)
        + "<details%s><summary>The range of each constant</summary>"
            .formatted(shared.mean().isApproximation() ? "" : " open")
        + Html.element(
            "p",
            "The range holds, for each model that is not odd, all values that at most double its squared error when the other constants are fitted again.")
        + Html.table(List.of("Constant", "For the mean", "Among the models", "Range"), constants)
        + "</details>";
  }

  private String among(List<Double> byMember) {
    DoubleSummaryStatistics span =
        IntStream.range(0, names.size())
            .filter(k -> !ensemble.members().get(k).odd())
            .mapToDouble(byMember::get)
            .summaryStatistics();
    return number(span.getMin()) + " to " + number(span.getMax());
  }

  private static String range(Ensemble.Constant own) {
    return EquationSection.end(own.value(), own.low())
        + " to "
        + EquationSection.end(own.value(), own.high());
  }

  private static String number(double value) {
    return Decimals.significant(value, DIGITS);
  }

  /** Each row by the output on which the models are farthest apart. */
  private String rows() {
    List<Ensemble.Row> rows =
        ensemble.differingRows().stream().filter(row -> row.number() > 0).toList();
    if (rows.isEmpty()) return "";
    int[] agreeing =
        IntStream.range(0, names.size()).filter(k -> !ensemble.members().get(k).odd()).toArray();
    List<List<String>> lines = new ArrayList<>();
    for (Ensemble.Row row : rows) {
      DMatrixRMaj answers = Matrices.rows(row.answers(), agreeing);
      int output = Matrices.largest(Matrices.deviations(answers));
      double[] values = Matrices.column(answers, output);
      int[] order = Matrices.risingOrder(values);
      IntFunction<String> cell =
          k -> "%s (%s)".formatted(number(values[k]), names.get(agreeing[k]));
      lines.add(
          List.of(
              Long.toString(row.number()),
              outputName(output),
              cell.apply(order[0]),
              cell.apply(order[order.length - 1])));
    }
    return Html.table(List.of("Row", "Output", "Lowest", "Highest"), lines);
  }

  private String outputName(int output) {
    Axis axis = ensemble.outputAxis();
    return axis.isOrdered() && axis.size() > MOST_OUTPUTS
        ? "at %s %s".formatted(axis.name(), axis.label(output))
        : ensemble.outputs().get(output);
  }

  private String members(Comparison comparison) {
    boolean scored = comparison.members().stream().anyMatch(own -> own.describeTask().isPresent());
    List<List<String>> rows = new ArrayList<>();
    for (int k = 0; k < names.size(); k++) {
      List<String> cells =
          new ArrayList<>(
              List.of(names.get(k), Decimals.rSquared(ensemble.members().get(k).agreement())));
      if (scored) cells.add(comparison.members().get(k).describeTask().orElse("not scored"));
      rows.add(cells);
    }
    return Html.table(
        List.of("Model", "R² against the mean of the others", "On the targets")
            .subList(0, scored ? 3 : 2),
        rows);
  }
}
