package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Residuals;
import org.descrambler.Result;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;

/** The part of the page on where the model is wrong. */
final class ErrorSection {
  private static final int MOST_DOTS = 1500;
  private static final int MOST_VALUES = 6;

  /** Targets whose middle nine tenths span this factor are drawn by their logarithms. */
  private static final double WIDE = 30;

  private static final String RESIDUAL = "predicted − measured";

  private final Residuals found;
  private final int values;

  private ErrorSection(Residuals found) {
    this.found = found;
    values = found.drawn().get(0).measured().size();
  }

  /** Empty without targets, or if the model names the right class for every row. */
  static Optional<Page.Section> of(Result result) {
    return result
        .residuals()
        .map(ErrorSection::new)
        .flatMap(errors -> errors.section(result.residualsAgainstColumns()));
  }

  private Optional<Page.Section> section(List<Dependence> columns) {
    List<Residuals.Row> wrong =
        found.worst().stream().filter(row -> !row.predicted().equals(row.measured())).toList();
    if (wrong.isEmpty()) return Optional.empty();
    List<Panel> panels = new ArrayList<>();
    if (!found.classified()) {
      panels.add(predicted());
      panels.add(
          UsesFigures.panel(
              "residuals",
              "A residual is a prediction less its target. A good fit scatters evenly about 0.",
              new LinePlot(
                  "Residuals",
                  "measured",
                  RESIDUAL,
                  false,
                  dots(value -> value, (predicted, measured) -> predicted - measured))));
      for (Dependence column : columns) panels.add(against(column, panels.size() - 1));
    }
    return Optional.of(
        new Page.Section(
            "errors",
            "Where the model is wrong",
            null,
            new Page.Details(worst(wrong), panels, true)));
  }

  private String worst(List<Residuals.Row> wrong) {
    boolean shown = values <= MOST_VALUES;
    List<List<String>> rows =
        wrong.stream()
            .map(
                row ->
                    shown
                        ? List.of(
                            Long.toString(row.number()),
                            text(row.predicted()),
                            text(row.measured()))
                        : List.of(Long.toString(row.number()), Html.number(rootMeanSquare(row))))
            .toList();
    return "<details><summary>The rows that it gets most wrong</summary><p>The samples are counted from 1, without headers, comments and blank lines.</p>%s</details>"
        .formatted(
            Html.table(
                shown ? List.of("Row", "Predicted", "Measured") : List.of("Row", "RMSE"), rows));
  }

  private double rootMeanSquare(Residuals.Row row) {
    return Math.sqrt(
        Vectors.mean(
            Vectors.of(values, j -> Math.pow(row.predicted().get(j) - row.measured().get(j), 2))));
  }

  private String text(List<Double> numbers) {
    return numbers.stream()
        .map(number -> found.classified() ? found.label(number) : Html.number(number))
        .collect(Collectors.joining(", "));
  }

  private Panel predicted() {
    double[] all =
        found.drawn().stream()
            .flatMap(row -> row.measured().stream())
            .mapToDouble(value -> value)
            .sorted()
            .toArray();
    boolean wide = all[0] > 0 && Vectors.quantile(all, 0.95) > WIDE * Vectors.quantile(all, 0.05);
    DoubleUnaryOperator scale = wide ? Math::log10 : value -> value;
    double[] ends = {scale.applyAsDouble(all[0]), scale.applyAsDouble(all[all.length - 1])};
    // A prediction that has no logarithm must not vanish from the figure.
    double floor = all[0] / 10;
    List<Series> series =
        new ArrayList<>(
            dots(
                scale,
                (predicted, measured) ->
                    scale.applyAsDouble(wide ? Math.max(floor, predicted) : predicted)));
    series.add(new Series("", ends, ends, series.size(), true));
    String prefix = wide ? "log₁₀ of " : "";
    String caption =
        "A right prediction lies on the dashed line."
            + (wide
                ? " Those under a tenth of the smallest target, such as negative ones, lie along the bottom."
                : "");
    return UsesFigures.panel(
        "predicted",
        caption,
        new LinePlot(
            "Predicted against measured",
            prefix + "measured",
            prefix + "predicted",
            false,
            series));
  }

  /**
   * A series for each of a few targets, or one for all of many. The height takes a prediction and
   * its target.
   */
  private List<Series> dots(DoubleUnaryOperator place, DoubleBinaryOperator height) {
    int count = values <= MOST_VALUES ? values : 1;
    List<Series> series = new ArrayList<>();
    for (int k = 0; k < count; k++) {
      int own = k;
      int[] rows = evenly(found.drawn().size(), MOST_DOTS / count);
      IntUnaryOperator value = i -> count == values ? own : new SplittableRandom(i).nextInt(values);
      IntToDoubleFunction measured =
          i -> found.drawn().get(rows[i]).measured().get(value.applyAsInt(i));
      series.add(
          Series.dots(
              count == 1 ? "" : found.label(k),
              Vectors.of(rows.length, i -> place.applyAsDouble(measured.applyAsDouble(i))),
              Vectors.of(
                  rows.length,
                  i ->
                      height.applyAsDouble(
                          found.drawn().get(rows[i]).predicted().get(value.applyAsInt(i)),
                          measured.applyAsDouble(i))),
              k));
    }
    return series;
  }

  private static Panel against(Dependence column, int number) {
    List<Series> series = new ArrayList<>();
    int[] some = evenly(column.values().length, MOST_DOTS / column.outputs().size());
    column
        .outputs()
        .forEach(
            (name, residuals) ->
                series.add(
                    Series.dots(
                        column.outputs().size() == 1 ? "" : name,
                        Matrices.pick(column.values(), some),
                        Matrices.pick(residuals, some),
                        series.size())));
    return UsesFigures.panel(
        "residuals-" + number,
        "A trend here is something that the model has missed.",
        new LinePlot("Residuals against " + column.name(), column.name(), RESIDUAL, false, series));
  }

  private static int[] evenly(int count, int most) {
    int kept = Math.min(count, most);
    return IntStream.range(0, kept).map(i -> (int) ((long) i * count / kept)).toArray();
  }
}
