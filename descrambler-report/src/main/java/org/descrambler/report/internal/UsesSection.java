package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.ColumnUse;
import org.descrambler.Uses;
import org.descrambler.Variable;
import org.descrambler.support.Json;

/** The top of the page: what the model uses, in sentences and figures. */
final class UsesSection {
  private static final String ID = "uses";
  private static final int SIDE = 400;
  private static final int POINTS = 1200;

  /** A longer formula would fill the screen. */
  static final int MOST_TERMS = 10;

  private static final String R_SQUARED =
      " R² is the share of a variance that is reproduced, and 1 is all of it.";

  private final Uses uses;
  private final List<Panel> panels;

  UsesSection(Uses uses) {
    this.uses = uses;
    panels = new UsesFigures(uses, uses.importance()).all();
  }

  /** The section of a model that has no response. */
  static Page.Drawn unavailable(String why) {
    return Page.text(
        "<h2>What the model uses</h2>"
            + Html.element(
                "p",
                why
                    + " So this page cannot say which inputs matter. It shows, for each layer, how many directions of its signal the output needs."));
  }

  /** Its figures, by their files in the result's folder; unless all are wanted, the main ones. */
  Map<Path, Figure> files(Path folder, boolean all) {
    Map<Path, Figure> files = new LinkedHashMap<>();
    panels.stream()
        .filter(panel -> all || !panel.id().matches("(curve|interaction|terms)-.*"))
        .forEach(panel -> panel.addTo(files, folder));
    return files;
  }

  /** The verdict on each column of a table, from the most important on. */
  private String columns() {
    if (uses.columns().isEmpty()) return "";
    List<Variable> sums =
        uses.leadingVariables().stream()
            .filter(variable -> variable.terms().size() > MOST_TERMS)
            .toList();
    List<String> headings =
        new ArrayList<>(
            List.of("Column", "Verdict", "Importance ± standard error", "Largest effect"));
    sums.forEach(
        sum ->
            headings.add(
                sum.kind() == Variable.Kind.SUM
                    ? "Coefficient in the sum"
                    : "Power in the product"));
    List<List<String>> rows =
        uses.columns().stream()
            .sorted(Comparator.comparingDouble(column -> -column.importance()))
            .map(column -> row(column, sums))
            .toList();
    return "<details class=\"columns\"><summary>The verdict on each column</summary>%s</details>"
        .formatted(Html.table(headings, rows));
  }

  private static List<String> row(ColumnUse column, List<Variable> sums) {
    String error = Double.isNaN(column.error()) ? "" : " ± " + Html.percent(column.error());
    String largest =
        Double.isNaN(column.largestEffect()) ? "not measured" : Html.number(column.largestEffect());
    return Stream.concat(
            Stream.of(
                column.name(),
                column.verdict().toString(),
                Html.percent(column.importance()) + error,
                largest),
            sums.stream().map(sum -> Html.number(sum.terms().getOrDefault(column.name(), 0.0))))
        .toList();
  }

  /** Takes the notes of the run, which must be seen with the sentences. */
  Page.Drawn draw(List<String> notes) {
    String formulas =
        uses.variables().stream()
            .filter(variable -> variable.terms().size() <= MOST_TERMS)
            .map(variable -> Html.element("code", variable))
            .collect(Collectors.joining());
    // A lone further figure fills the space beneath the sentences.
    String further = "<div class=\"rest\"></div>";
    boolean beside = panels.size() == 2;
    String words =
        "<h2>What the model uses</h2><div class=\"formulas\">"
            + formulas
            + "</div>"
            + Html.list("statements", uses.sentences())
            + Html.list("notes", notes)
            + "<small><b>How sure this is.</b> %s All this describes the model on these samples, and not on others.%s</small>"
                .formatted(
                    Html.text(uses.method()), uses.toString().contains("R²") ? R_SQUARED : "")
            + Page.GUIDE;
    String html =
        "<section id=\"%s\"><div class=\"answer\"><div>%s%s</div><div><figure class=\"main\"></figure><p class=\"caption\">%s</p></div></div>%s%s</section>"
            .formatted(
                ID,
                words,
                beside ? further : "",
                Html.text(panels.get(0).caption()),
                beside ? "" : further,
                columns());
    JsonObject data =
        Json.with(
                "figure",
                FigureData.describe(
                    requireNonNull(panels.get(0).variants().get(Panel.MAIN)), SIDE, POINTS))
            .with(
                "panels",
                panels.stream()
                    .skip(1)
                    .map(panel -> FigureData.describe(panel, SIDE, POINTS))
                    .toList())
            .build();
    return new Page.Drawn(ID, html, data);
  }
}
