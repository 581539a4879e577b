package org.descrambler.report.internal;

import com.google.gson.JsonObject;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Figures as the JSON that the page draws them from. */
final class FigureData {
  private static final int WHOLE_SIDE = 4096;
  private static final int MAIN_POINTS = 200;

  private FigureData() {}

  static Json.Members describe(Page.Headline headline, int side) {
    return Json.with("figure", describe(headline.picture().figure(), side, MAIN_POINTS))
        .with("neuronsInRows", headline.picture().neuronsInRows())
        .with("flipped", headline.picture().flipped())
        .with("bars", headline.picture().bars())
        .with("subject", headline.picture().subject())
        .with("scores", floats(headline.scores()));
  }

  static Json.Members describe(Panel panel, int side, int points) {
    List<Json.Members> variants = new ArrayList<>();
    panel
        .onOneScale(side)
        .forEach(
            (name, figure) ->
                variants.add(
                    Json.with("name", name).with("figure", describe(figure, side, points))));
    return Json.with("id", panel.id())
        .with("caption", panel.caption())
        .with("together", panel.together())
        .with("variants", variants);
  }

  static JsonObject describe(Figure figure, int side, int points) {
    if (figure instanceof Bars bars)
      return Json.with("kind", "bars")
          .with("title", bars.title())
          .with("labels", bars.names())
          .with("drawn", Bars.MOST_DRAWN)
          .with("values", floats(bars.values()))
          .with("unit", bars.unit())
          .with("signed", bars.signed())
          .with(
              "starts",
              bars.style() == Bars.Style.WATERFALL
                  ? Arrays.stream(bars.starts()).boxed().toList()
                  : null)
          .build();
    if (figure instanceof LinePlot plot) {
      return Json.with("kind", "plot")
          .with("title", plot.title())
          .with(
              "thinned",
              plot.series().stream()
                  .anyMatch(line -> line.thinned(points).x().length < line.x().length))
          .with("x", describe(plot.x()))
          .with("y", describe(plot.y()))
          .with("log", plot.logarithmic())
          .with("series", describe(plot.series(), points))
          .build();
    }
    if (figure instanceof Tiles tiles) {
      return Json.with("kind", "tiles")
          .with("title", tiles.title())
          .with("names", tiles.names())
          .with("marks", tiles.marks())
          .with(
              "layout",
              Json.with("height", tiles.height())
                  .with("channels", tiles.layout().channels())
                  .with("step", tiles.layout().step())
                  .with("columns", tiles.layout().columns()))
          .with("photo", tiles.photo())
          .with(
              "map",
              cells(tiles.values(), side)
                  .with("unit", tiles.unit())
                  .with("signed", true)
                  .with("limit", tiles.limit(side)))
          .build();
    }
    Heatmap map = (Heatmap) figure;
    DMatrixRMaj shown = map.pooled(side);
    Json.Members cells =
        cells(shown, side)
            .with("unit", map.unit())
            .with("signed", map.signed())
            .with("limit", map.limit(side))
            .with("pooled", shown.getNumElements() < map.values().getNumElements())
            .with("whole", List.of(map.values().numRows, map.values().numCols));
    return Json.with("kind", "plot")
        .with("title", map.title())
        .with("x", describe(map.x()))
        .with("y", describe(map.y()))
        .with("series", describe(map.overlays(), points))
        .with("map", cells)
        .with("whole", map.whole() == null ? null : describe(map.whole(), WHOLE_SIDE, points))
        .build();
  }

  /**
   * As float32 where there is room. Otherwise, sixteen bits of the signed square root keep three
   * digits or more over a wide range.
   */
  private static Json.Members cells(DMatrixRMaj shown, int side) {
    Json.Members shape = Json.with("rows", shown.numRows).with("columns", shown.numCols);
    if (2 * shown.getNumElements() <= side * side)
      return shape
          .with("exact", true)
          .with("cells", floats(Arrays.copyOf(shown.data, shown.getNumElements())));
    double largest = Math.max(Double.MIN_NORMAL, CommonOps_DDRM.elementMaxAbs(shown));
    ByteBuffer cells =
        ByteBuffer.allocate(2 * shown.getNumElements()).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < shown.getNumElements(); i++) {
      double root = Math.copySign(Math.sqrt(Math.abs(shown.data[i]) / largest), shown.data[i]);
      cells.putShort((short) Math.round(root * Short.MAX_VALUE));
    }
    return shape
        .with("largest", largest)
        .with("cells", Base64.getEncoder().encodeToString(cells.array()));
  }

  private static JsonObject describe(PlotAxis axis) {
    return Json.with("label", axis.label())
        .with("from", axis.from())
        .with("to", axis.to())
        .with("names", axis.names())
        .with("counted", axis.counted())
        .build();
  }

  private static List<JsonObject> describe(List<Series> all, int points) {
    return all.stream()
        .map(series -> series.thinned(points))
        .map(
            series ->
                Json.with("name", series.name())
                    .with("colour", series.colour())
                    .with("dashed", series.stroke() == Series.Stroke.DASHED)
                    .with("dots", series.stroke() == Series.Stroke.DOTS)
                    .with("band", series.stroke() == Series.Stroke.BAND)
                    .with("x", places(series.x()))
                    .with("y", floats(series.y()))
                    .build())
        .toList();
  }

  /** As float32, unless they lie too far from 0 for that to tell them apart. */
  private static Object places(double[] values) {
    DoubleSummaryStatistics range = Arrays.stream(values).summaryStatistics();
    double span = range.getMax() - range.getMin();
    return span > 0 && span < Math.abs(range.getMax()) / 100
        ? Arrays.stream(values).boxed().toList()
        : floats(values);
  }

  private static String floats(double[] values) {
    ByteBuffer bytes = ByteBuffer.allocate(4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
    for (double value : values) bytes.putFloat((float) value);
    return Base64.getEncoder().encodeToString(bytes.array());
  }
}
