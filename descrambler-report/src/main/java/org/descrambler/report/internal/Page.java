package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Assembles sections into one HTML file, which holds its own data, style and scripts. */
final class Page {
  /** A heading, some HTML, and figures whose PNG files go into the named folder. */
  record Section(String directory, String heading, String html, List<Panel> panels) {}

  /** The cells of all heatmaps together; each takes under three bytes. */
  private static final double CELLS = 2.4e6;

  private static final double POINTS = 1.2e5;
  private static final String D3 = "/META-INF/resources/webjars/d3/7.9.0/";

  private Page() {}

  static String render(String title, String top, List<Section> sections, String foot)
      throws IOException {
    List<Figure> figures =
        sections.stream()
            .flatMap(section -> section.panels().stream())
            .flatMap(panel -> panel.variants().values().stream())
            .toList();
    long maps = figures.stream().filter(Heatmap.class::isInstance).count();
    int curves =
        figures.stream()
            .mapToInt(figure -> figure instanceof LinePlot plot ? plot.series().size() : 0)
            .sum();
    int side = (int) Math.max(48, Math.min(400, Math.sqrt(CELLS / (double) Math.max(1, maps))));
    int points = (int) Math.max(100, Math.min(1200, POINTS / Math.max(1, curves)));
    StringBuilder html =
        new StringBuilder(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
                + "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:\"><link rel=\"icon\" href=\"data:,\">");
    html.append(Html.element("title", title))
        .append("<style>")
        .append(resource("report.css"))
        .append("</style></head>\n<body>")
        .append(Html.element("h1", title))
        .append(top)
        .append(
            "<noscript>The figures need JavaScript. Each is also a PNG file in the folders beside this page.</noscript>");
    JsonObject data = new JsonObject();
    for (Section section : sections) {
      html.append("\n<section id=\"")
          .append(section.directory())
          .append("\">")
          .append(Html.element("h2", section.heading()))
          .append(section.html())
          .append("</section>");
      data.add(
          section.directory(),
          Json.of(section.panels().stream().map(panel -> describe(panel, side, points)).toList()));
    }
    JsonObject payload =
        Json.with("sections", data)
            .with("lines", Palette.LINES)
            .with("diverging", Palette.DIVERGING)
            .with("rising", Palette.RISING)
            .build();
    return html.append("\n<footer><h2>Provenance</h2>")
        .append(foot)
        .append("</footer>\n<script type=\"application/json\" id=\"figures\">")
        .append(Json.compact(payload).replace("<", "\\u003c"))
        .append("</script>\n<script>/*\n")
        .append(resource(D3 + "LICENSE"))
        .append("*/\n")
        .append(resource(D3 + "dist/d3.min.js"))
        .append("</script>\n<script>")
        .append(resource("figure.js"))
        .append(resource("page.js"))
        .append("</script></body></html>\n")
        .toString();
  }

  private static Json.Members describe(Panel panel, int side, int points) {
    List<Json.Members> variants = new ArrayList<>();
    panel
        .variants()
        .forEach(
            (name, figure) ->
                variants.add(
                    Json.with("name", name).with("figure", describe(figure, side, points))));
    return Json.with("id", panel.id())
        .with("caption", panel.caption())
        .with("together", panel.together())
        .with("variants", variants);
  }

  private static JsonObject describe(Figure figure, int side, int points) {
    if (figure instanceof LinePlot plot) {
      return Json.with("title", plot.title())
          .with("x", describe(plot.x()))
          .with("y", describe(plot.y()))
          .with("log", plot.logarithmic())
          .with("series", describe(plot.series(), points))
          .build();
    }
    Heatmap map = (Heatmap) figure;
    DMatrixRMaj shown = map.pooled(side);
    // Sixteen bits of the signed square root keep three digits over a wide range.
    double largest = Math.max(Double.MIN_NORMAL, CommonOps_DDRM.elementMaxAbs(shown));
    ByteBuffer cells =
        ByteBuffer.allocate(2 * shown.getNumElements()).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < shown.getNumElements(); i++)
      cells.putShort(
          (short)
              Math.round(
                  Math.copySign(Math.sqrt(Math.abs(shown.data[i]) / largest), shown.data[i])
                      * Short.MAX_VALUE));
    return Json.with("title", map.title())
        .with("x", describe(map.x()))
        .with("y", describe(map.y()))
        .with("series", describe(map.overlays(), points))
        .with(
            "map",
            Json.with("rows", shown.numRows)
                .with("columns", shown.numCols)
                .with("largest", largest)
                .with("limit", Heatmap.limit(shown))
                .with("signed", map.signed())
                .with("unit", map.unit())
                .with("pooled", shown.getNumElements() < map.values().getNumElements())
                .with("cells", Base64.getEncoder().encodeToString(cells.array())))
        .build();
  }

  private static JsonObject describe(Axis axis) {
    return Json.with("label", axis.label()).with("from", axis.from()).with("to", axis.to()).build();
  }

  private static List<JsonObject> describe(List<Series> all, int points) {
    return all.stream()
        .map(series -> series.thinned(points))
        .map(
            series ->
                Json.with("name", series.name())
                    .with("colour", series.colour())
                    .with("dashed", series.dashed())
                    .with("x", floats(series.x()))
                    .with("y", floats(series.y()))
                    .build())
        .toList();
  }

  private static String floats(double[] values) {
    ByteBuffer bytes = ByteBuffer.allocate(4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
    for (double value : values) bytes.putFloat((float) value);
    return Base64.getEncoder().encodeToString(bytes.array());
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
