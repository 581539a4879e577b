package org.descrambler.report;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.descrambler.report.internal.Heatmap;
import org.descrambler.report.internal.LinePlot;
import org.descrambler.report.internal.PngRenderer;
import org.descrambler.report.internal.Series;
import org.ejml.data.DMatrixRMaj;

/** Draws single PNG figures in the report's style, without a display. */
public final class Figures {
  private Figures() {}

  /** A matrix, in a diverging map centred on zero. */
  public static void heatmap(
      Path file, String title, String columns, String rows, DMatrixRMaj values) throws IOException {
    PngRenderer.write(Heatmap.signed(title, columns, rows, values, "value"), file);
  }

  /** Curves over a common x, by name, in the order of the map. */
  public static void lines(
      Path file,
      String title,
      String xLabel,
      String yLabel,
      double[] x,
      Map<String, double[]> curves)
      throws IOException {
    List<Series> series = new ArrayList<>();
    curves.forEach((name, y) -> series.add(new Series(name, x, y, series.size(), false)));
    PngRenderer.write(new LinePlot(title, xLabel, yLabel, false, series), file);
  }
}
