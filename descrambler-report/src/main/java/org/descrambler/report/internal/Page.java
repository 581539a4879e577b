package org.descrambler.report.internal;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.descrambler.internal.text.Glossary;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;

/** Assembles sections into one HTML file, which holds its own data, style and scripts. */
final class Page {
  /**
   * One part of the page; its PNG files go into the named folder.
   *
   * @param main the large picture that it opens with, and the sentences beside that; or null
   * @param details what folds away beneath
   */
  record Section(String directory, String heading, @Nullable Headline main, Details details) {}

  /** A picture, its sentences, and each neuron's held-out R² if that is known. */
  record Headline(
      MainFigure picture, List<String> sentences, double[] scores, @Nullable Needs needs) {}

  /** What a layer needs, which it opens with if its picture could mislead, and so folds away. */
  record Needs(Optional<Figure> curve, List<String> sentences) {}

  /** Words and figures, and whether they show at first. */
  record Details(String html, List<Panel> panels, boolean open) {}

  /** The cells of all large pictures together. */
  private static final double MAIN_CELLS = 1.2e6;

  /** The cells of all heatmaps together; each takes under three bytes. */
  private static final double CELLS = 2e6;

  private static final double POINTS = 1.2e5;
  private static final Set<String> WORDED = Set.of("title", "caption", "label", "unit", "name");
  private static final String D3 = "/META-INF/resources/webjars/d3/7.9.0/";

  /** Leads to the explanations at the end. */
  static final String GUIDE =
      "<small class=\"on-screen\"><a href=\"#words\">The terms on this page, and how to use its figures</a></small>";

  private static final List<String> SCRIPTS =
      List.of(
          "data", "colours", "plot", "tiles", "bars", "save", "figure", "lead", "page", "equation");

  private Page() {}

  /** A section as the page holds it, without the matrices behind its figures. */
  record Drawn(String directory, String html, JsonObject data) {}

  /** Gives a section its share of the page, as one of that many. */
  static Drawn draw(Section section, int sections) {
    List<Figure> figures =
        section.details().panels().stream()
            .flatMap(panel -> panel.variants().values().stream())
            .toList();
    long maps = sections * figures.stream().filter(Heatmap.class::isInstance).count();
    int curves =
        sections
            * figures.stream()
                .mapToInt(figure -> figure instanceof LinePlot plot ? plot.series().size() : 0)
                .sum();
    int side = (int) Math.max(48, Math.min(400, Math.sqrt(CELLS / (double) Math.max(1, maps))));
    int points = (int) Math.max(100, Math.min(1200, POINTS / Math.max(1, curves)));
    int mainSide = (int) Math.max(96, Math.min(800, Math.sqrt(MAIN_CELLS / sections)));
    Needs needs = section.main() == null ? null : section.main().needs();
    JsonObject data =
        Json.with(
                "figure",
                Optional.ofNullable(needs)
                    .flatMap(Needs::curve)
                    .map(curve -> FigureData.describe(curve, side, points)))
            .with(
                "lead",
                section.main() == null ? null : FigureData.describe(section.main(), mainSide))
            .with(
                "panels",
                section.details().panels().stream()
                    .map(panel -> FigureData.describe(panel, side, points))
                    .toList())
            .build();
    return new Drawn(section.directory(), html(section), data);
  }

  /** A part of the page that has no figures. */
  static Drawn text(String html) {
    return new Drawn("", html, new JsonObject());
  }

  static String render(String title, List<Drawn> sections, String foot) throws IOException {
    StringBuilder html =
        new StringBuilder(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
                + "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:\"><link rel=\"icon\" href=\"data:,\">");
    html.append(Html.element("title", title))
        .append("<style>")
        .append(resource("report.css"))
        .append("</style></head>\n<body>")
        .append(Html.element("h1", title))
        .append(
            "<noscript>The figures need JavaScript. The pictures are also PNG files in the folders beside this page.</noscript>");
    JsonObject data = new JsonObject();
    for (Drawn section : sections) {
      html.append(section.html());
      if (!section.directory().isEmpty()) data.add(section.directory(), section.data());
    }
    JsonObject payload =
        Json.with("sections", data)
            .with("lines", Palette.LINES)
            .with("diverging", Palette.DIVERGING)
            .with("rising", Palette.RISING)
            .with("beyond", Palette.BEYOND)
            .build();
    html.append("\n<footer>")
        .append(foot)
        .append(terms(html + " " + words(data)))
        .append("</footer>\n<script type=\"application/json\" id=\"figures\">")
        .append(BidiText.leftToRight(Json.compact(payload)).replace("<", "\\u003c"))
        .append("</script>\n<script>/*\n")
        .append(resource(D3 + "LICENSE"))
        .append("*/\n")
        .append(resource(D3 + "dist/d3.min.js"))
        .append("</script>\n<script>");
    for (String script : SCRIPTS) html.append(resource(script + ".js"));
    return html.append("</script></body></html>\n").toString();
  }

  /** The titles, captions and labels among the figures' data. */
  private static String words(JsonElement data) {
    if (data.isJsonArray())
      return Json.list(data).stream()
          .filter(JsonElement::isJsonObject)
          .map(Page::words)
          .collect(Collectors.joining(" "));
    if (!data.isJsonObject()) return "";
    return data.getAsJsonObject().entrySet().stream()
        .map(
            entry ->
                WORDED.contains(entry.getKey())
                    ? entry.getValue().getAsString()
                    : words(entry.getValue()))
        .collect(Collectors.joining(" "));
  }

  /** Explains the terms that a page uses, and the use of its figures. */
  private static String terms(String page) {
    String text =
        page.substring(page.indexOf("<body>")).replaceAll("<[^>]*>", " ").replace("&#39;", "'");
    String entries =
        Glossary.usedIn(text).stream()
            .map(term -> Html.element("dt", term.name()) + Html.element("dd", term.meaning()))
            .collect(Collectors.joining());
    return "<h2 id=\"words\">Terms on this page</h2><dl class=\"glossary\">"
        + entries
        + "</dl>"
        + "<div class=\"on-screen\"><h3>Using the figures</h3>"
        + Html.list(
            "",
            List.of(
                "Point at a figure to read its values. Or reach it with Tab, and move through them with the arrow keys, ten at a time with Ctrl.",
                "Zoom a curve or a heat map with its buttons, with Ctrl and the wheel, or with the keys + and −. Pan by dragging, or with Shift and the arrow keys. The key 0 resets.",
                "SVG and PNG save the figure as you see it, and CSV saves its numbers.",
                "Printing the page, or saving it as a PDF, unfolds every section."))
        + "</div>";
  }

  private static String html(Section section) {
    String start =
        "\n<section id=\"" + section.directory() + "\">" + Html.element("h2", section.heading());
    Details details = section.details();
    if (section.main() == null)
      return start + "<div class=\"rest\">" + details.html() + "</div></section>";
    String picture =
        "<div class=\"lead\"><figure class=\"large\"></figure><div>"
            + Html.list("reading", section.main().sentences())
            + "<div class=\"neuron\"></div></div></div>";
    Needs needs = section.main().needs();
    if (needs != null)
      picture =
          "<div class=\"needs\"><figure class=\"main\"></figure>%s</div><details class=\"picture\"><summary>The picture of its weights</summary>%s</details>"
              .formatted(Html.list("reading", needs.sentences()), picture);
    return start
        + picture
        + "<details class=\"rest\""
        + (details.open() ? " open>" : ">")
        + "<summary>More on this layer: all findings, its control and the other analyses</summary>"
        + details.html()
        + "</details></section>";
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Page.class.getResourceAsStream(name)) {
      if (in == null)
        throw new InputException(
            "The report needs %s, which is not on the class path. Add all that descrambler-report depends on, with org.webjars.npm:d3.",
            name);
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
