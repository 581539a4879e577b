package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.CurveFit;
import org.descrambler.analysis.SingularVectors;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** Gram matrices, singular values and singular vectors. */
final class SingularPanels {
  private static final int VECTORS = 4;

  private SingularPanels() {}

  static void singularVectors(TapPanels panels) {
    TapResult tap = panels.tap;
    int inputs = tap.analysis().weights().numCols;
    int outputs = tap.analysis().weights().numRows;
    panels.each(
        "column-gram",
        "Overlaps of the columns",
        "The dot product of each column of the weights with each other one. Unrelated columns give a bare diagonal.",
        (title, analysis) ->
            rising(gram(title, panels.axes.columns(analysis), analysis.columnGram(), inputs)));
    panels.each(
        "row-gram",
        "Overlaps of the rows",
        "The dot product of each row of the weights with each other one. Unrelated rows give a bare diagonal.",
        (title, analysis) ->
            panels.axes.upright(
                gram(title, panels.axes.rows(analysis), analysis.rowGram(), outputs)));
    SingularVectors singular = tap.analysis().singularVectors();
    panels.single(
        "singular-values",
        "The gains of the weights' patterns, from the strongest on. No rotation changes them. How many stand above the noise says little of how many the model needs.",
        new LinePlot(
            "Singular values",
            "pattern, strongest first",
            "singular value",
            true,
            panels.withControl(1, analysis -> analysis.singularVectors().values())));
    if (singular.inputs().numRows == 0) return;
    panels.each(
        "input-vectors",
        "Input singular vectors",
        "The strongest patterns that the weights take in, one above another. Unless the values have names, a dashed line is the sinusoid or Chebyshev polynomial that fits best.",
        (title, analysis) ->
            vectors(
                title,
                panels.axes.columns(analysis),
                analysis.singularVectors().inputs(),
                analysis.singularVectors().inputFits()));
    panels.each(
        "output-vectors",
        "Output singular vectors",
        "The strongest patterns that the weights give out, one above another. Unless the values have names, a dashed line is the sinusoid or Chebyshev polynomial that fits best.",
        (title, analysis) ->
            vectors(
                title,
                panels.axes.rows(analysis),
                analysis.singularVectors().outputs(),
                analysis.singularVectors().outputFits()));
  }

  /**
   * A large one has evenly spaced rows and columns, which keep their quantity but not their names.
   */
  private static Heatmap gram(String title, PlotAxis whole, DMatrixRMaj gram, int count) {
    PlotAxis axis =
        gram.numRows == count || !whole.counted()
            ? whole
            : PlotAxis.indices(whole.label(), gram.numRows, Analysis.gramStep(count));
    return new Heatmap(title, axis, axis, gram, "overlap", true, List.of());
  }

  private static Heatmap rising(Heatmap map) {
    return !map.y().counted() && map.y().to() > map.y().from() ? map.flipped() : map;
  }

  private static Figure vectors(
      String title, PlotAxis axis, DMatrixRMaj vectors, List<SingularVectors.Fits> fits) {
    List<Series> series = new ArrayList<>();
    for (int i = 0; i < Math.min(VECTORS, vectors.numRows); i++) {
      double[] vector = Matrices.row(vectors, i);
      double peak = Arrays.stream(vector).map(Math::abs).max().orElseThrow();
      int level = i + 1;
      DoubleUnaryOperator placed = value -> level + 0.45 * value / peak;
      if (!axis.names().isEmpty()) {
        series.add(Series.indexed("vector " + level, 0, Vectors.map(vector, placed), i, false));
        continue;
      }
      CurveFit wave = fits.get(i).sinusoid();
      CurveFit polynomial = fits.get(i).chebyshev();
      String name =
          String.format(
              Locale.ROOT,
              "%d: sinusoid of %.1f cycles R² %.2f; Chebyshev T%d R² %.2f",
              level,
              wave.parameter(),
              wave.rSquared(),
              (int) polynomial.parameter(),
              polynomial.rSquared());
      series.add(Series.indexed(name, 0, Vectors.map(vector, placed), i, false));
      series.add(
          Series.indexed(
              "",
              0,
              Vectors.map(
                  (wave.rSquared() >= polynomial.rSquared() ? wave : polynomial).curve(), placed),
              Palette.GREY,
              true));
    }
    return LinePlot.along(axis, title, "vector number + scaled entry", series);
  }
}
