package org.descrambler.report.internal;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Equation;
import org.descrambler.Equations;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.support.Json;

/**
 * The part of a page on one output's equation, where a reader can pick a shorter or a longer one.
 */
final class EquationSection {
  private static final int MOST_DOTS = 400;
  private static final int SIDE = 400;
  private static final int MOST_DIGITS = 15;

  /** Values whose middle nine tenths span this factor are drawn by their logarithms. */
  private static final double WIDE = 30;

  private static final double LEAST_SHOWN = 1e-7;

  private final Equation chosen;
  private final List<Equation> front;
  private final int place;

  private EquationSection(Equation chosen) {
    this.chosen = chosen;
    front = chosen.front();
    place = front.stream().map(Equation::expression).toList().indexOf(chosen.expression());
  }

  /** One for each equation, and then why any are missing. */
  static List<Page.Drawn> all(Equations equations) {
    List<Page.Drawn> sections = new ArrayList<>();
    for (Equation equation : equations.all())
      sections.add(new EquationSection(equation).draw("equation-" + (sections.size() + 1)));
    sections.add(Page.text(Html.list("notes", equations.missing())));
    return sections;
  }

  private Page.Drawn draw(String id) {
    String options =
        each(
            k ->
                "<option%s>%s</option>"
                    .formatted(k == place ? " selected" : "", Html.text(label(k))));
    String html =
        """

        <section id="%s" class="equation">%s<div class="beside"><div>%s\
        <label class="on-screen">Shorter or longer: <select>%s</select></label></div>\
        <figure class="against"></figure><figure class="front"></figure></div>\
        <details><summary>Its constants, and its forms to take away</summary>%s</details>\
        <div class="rest"></div></section>"""
            .formatted(
                id,
                choices(
                    own -> "<div class=\"typeset\">" + own.as(Equation.Format.MATHML) + "</div>"),
                choices(own -> Html.list("statements", own.sentences())),
                options,
                choices(this::details));
    JsonObject data =
        Json.with("panels", List.of())
            .with("front", FigureData.describe(frontFigure(), SIDE, MOST_DOTS))
            .with(
                "against",
                front.stream()
                    .map(own -> FigureData.describe(against(own), SIDE, MOST_DOTS))
                    .toList())
            .build();
    return new Page.Drawn(id, html, data);
  }

  private String each(IntFunction<String> html) {
    return IntStream.range(0, front.size()).mapToObj(html).collect(Collectors.joining());
  }

  /** Something for each equation of the front, of which only the picked one's shows. */
  private String choices(Function<Equation, String> html) {
    return each(
        k ->
            "<div data-choice=\"%s\"%s>%s</div>"
                .formatted(k, k == place ? "" : " hidden", html.apply(front.get(k))));
  }

  private String label(int k) {
    return "size %s, R² %s%s"
        .formatted(
            front.get(k).size(),
            Decimals.rSquared(front.get(k).rSquared()),
            k == place ? " (chosen)" : "");
  }

  private String details(Equation own) {
    boolean saved = own.expression().equals(chosen.expression());
    StringBuilder html =
        new StringBuilder(
            saved
                ? constants(own)
                : "<p>The constants' ranges, and the files beside this page, are of the chosen equation alone.</p>");
    html.append("<dl>");
    BiConsumer<String, String> entry =
        (name, text) ->
            html.append(Html.element("dt", name))
                .append("<dd>")
                .append(Html.element("pre", text.strip()))
                .append("</dd>");
    entry.accept("Text", own.toString());
    entry.accept("LaTeX", own.as(Equation.Format.LATEX));
    entry.accept("Python", EquationFiles.PYTHON_IMPORTS + own.as(Equation.Format.PYTHON));
    entry.accept("Java", own.as(Equation.Format.JAVA));
    entry.accept("C", EquationFiles.C_INCLUDES + own.as(Equation.Format.C));
    return html + "</dl>";
  }

  private static String constants(Equation own) {
    if (own.constants().isEmpty()) return "<p>It has no fitted constant.</p>";
    List<List<String>> rows =
        own.constants().stream()
            .map(
                constant ->
                    List.of(
                        Decimals.significant(constant.value(), MOST_DIGITS),
                        end(constant.value(), constant.low()),
                        end(constant.value(), constant.high())))
            .toList();
    return "<p>Within its range, a fitted constant at most doubles the squared error, when the others are fitted again.</p>"
        + Html.table(List.of("Fitted constant", "From", "To"), rows);
  }

  /** An end of a constant's range, with the digits that tell it from the value. */
  static String end(double value, double end) {
    if (!Double.isFinite(end)) return "no limit found";
    return Decimals.significant(
        Double.parseDouble(Decimals.within(end, 3, 0.05 * Math.abs(end - value))), MOST_DIGITS);
  }

  /** The equation's values against the model's, on rows that the search never saw. */
  static Figure against(Equation own) {
    List<Equation.TestRow> rows = own.testRows().stream().limit(MOST_DOTS).toList();
    double[] model = rows.stream().mapToDouble(Equation.TestRow::model).toArray();
    double[] values = rows.stream().mapToDouble(Equation.TestRow::equation).toArray();
    boolean wide =
        Math.min(Vectors.quantile(model, 0), Vectors.quantile(values, 0)) > 0
            && Vectors.quantile(model, 0.95) > WIDE * Vectors.quantile(model, 0.05);
    DoubleUnaryOperator scale = wide ? Math::log10 : value -> value;
    double[] ends = Vectors.of(2, end -> scale.applyAsDouble(Vectors.quantile(model, end)));
    String prefix = wide ? "log₁₀ of " : "";
    return new LinePlot(
        "The equation against the model",
        prefix + "the model's " + own.output(),
        prefix + "the equation",
        false,
        List.of(
            Series.dots("", Vectors.map(model, scale), Vectors.map(values, scale), 0),
            new Series("", ends, ends, 1, true)));
  }

  private Figure frontFigure() {
    double[] sizes = front.stream().mapToDouble(Equation::size).toArray();
    double[] errors =
        front.stream().mapToDouble(own -> Math.max(LEAST_SHOWN, 1 - own.rSquared())).toArray();
    return new LinePlot(
        "Size against error",
        "size",
        "1 − R²",
        true,
        List.of(
            new Series("", sizes, errors, 0, false),
            new Series("", sizes, errors, 0, Series.Stroke.DOTS)));
  }
}
