package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Residuals;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.ModelUses;

/** Says where a model is wrong on its targets. */
public final class ErrorSummary {
  /** An R² from here up reads as a good fit. */
  private static final double GOOD = 0.9;

  /**
   * It hides a bad one if the median row is off by this share of its target, or by this share of
   * the targets' interquartile range.
   */
  private static final double RELATIVE = 0.25;

  private static final double OF_SPREAD = 0.25;

  /** The share of the predictions with a sign that no target has, from which on that is said. */
  private static final double WRONG_SIGN = 0.01;

  /**
   * A few rows are named if they hold this share of the squared error, unless R² is above the next.
   */
  private static final double MOST_OF_THE_ERROR = 0.8;

  private static final double EXACT = 0.99;
  private static final int FEWEST_ROWS = 50;

  /** One of several targets is named if its R² lies so far under the pooled one. */
  private static final double HIDDEN = 0.3;

  private static final int MOST_COLUMNS = 3;

  private ErrorSummary() {}

  /** What follows the score of values: a space before each sentence. */
  public static String sentences(Task task, Optional<Residuals> residuals) {
    if (task.rmse().isEmpty()) return "";
    String stray = residuals.map(found -> strayRows(task, found)).orElse("");
    if (!task.beatsAConstant() && stray.isEmpty()) return "";
    String rmse = " Its RMSE is " + Decimals.significant(task.rmse().getAsDouble(), 3);
    Residuals found =
        residuals.filter(own -> own.drawn().get(0).measured().size() <= RSquared.FEW).orElse(null);
    if (found == null) return rmse + "." + stray;
    double[] measured =
        found.drawn().stream()
            .flatMap(row -> row.measured().stream())
            .mapToDouble(value -> value)
            .toArray();
    boolean positive = Arrays.stream(measured).allMatch(value -> value >= 0);
    // A relative error means little for targets that pass through zero.
    double relative =
        positive || Arrays.stream(measured).allMatch(value -> value <= 0)
            ? task.medianRelativeError().orElse(Double.NaN)
            : Double.NaN;
    String text =
        rmse
            + (Double.isNaN(relative)
                ? "."
                : ", and the median row is off by %s%%."
                    .formatted(
                        relative < 1e-4 ? "under 0.01" : Decimals.significant(100 * relative, 2)))
            + stray
            + weakTarget(task, found);
    if (task.rSquared().orElseThrow() >= GOOD && (relative >= RELATIVE || isOffOnMostRows(found)))
      text +=
          " Warning: that R² comes from the rows with the largest targets, and the fit is bad on most rows.";
    if (found.wrongSign() >= WRONG_SIGN)
      text +=
          String.format(
              Locale.ROOT,
              " Warning: %.1f%% of the predictions are %s, though no target is.",
              100 * found.wrongSign(),
              positive ? "negative" : "positive");
    return text;
  }

  /** Names the few rows, at most one in fifty, that hold nearly all of a real error. */
  private static String strayRows(Task task, Residuals found) {
    if (task.samples() < FEWEST_ROWS || task.rSquared().orElseThrow() > EXACT) return "";
    int values = found.drawn().get(0).measured().size();
    double total = Math.pow(task.rmse().orElseThrow(), 2) * (double) task.samples() * values;
    double share = 0;
    for (int count = 1;
        count <= Math.min(found.worst().size(), Math.max(1, task.samples() / FEWEST_ROWS));
        count++) {
      List<Residuals.Row> rows = found.worst().subList(0, count);
      share +=
          IntStream.range(0, values)
                  .mapToDouble(value -> Math.pow(residuals(rows, value)[rows.size() - 1], 2))
                  .sum()
              / total;
      if (share < MOST_OF_THE_ERROR) continue;
      String numbers =
          rows.stream().map(row -> Long.toString(row.number())).collect(Collectors.joining(", "));
      return " Warning: %s %s %s %s of the squared error. Check %s."
          .formatted(
              count == 1 ? "row" : "rows",
              numbers,
              count == 1 ? "holds" : "hold",
              share > 0.99 ? "over 99%" : Decimals.percent(share),
              count == 1 ? "it" : "them");
    }
    return "";
  }

  /** Names the target that a good pooled score hides most. */
  private static String weakTarget(Task task, Residuals found) {
    double[] scores =
        Vectors.of(
            found.drawn().get(0).measured().size(),
            value -> {
              double[] errors = residuals(found.drawn(), value);
              double deviation =
                  Vectors.deviation(
                      found.drawn().stream()
                          .mapToDouble(row -> row.measured().get(value))
                          .toArray());
              return deviation == 0
                  ? 1
                  : 1 - Matrices.dot(errors, errors) / errors.length / (deviation * deviation);
            });
    int weakest = Matrices.risingOrder(scores)[0];
    if (scores.length == 1 || !(scores[weakest] < task.rSquared().orElseThrow() - HIDDEN))
      return "";
    String name =
        found.labels().size() == scores.length ? found.label(weakest) : "value " + weakest;
    return String.format(Locale.ROOT, " Warning: %s alone scores R² %.2f.", name, scores[weakest]);
  }

  private static double[] residuals(List<Residuals.Row> rows, int value) {
    return rows.stream()
        .mapToDouble(row -> row.predicted().get(value) - row.measured().get(value))
        .toArray();
  }

  private static boolean isOffOnMostRows(Residuals found) {
    return IntStream.range(0, found.drawn().get(0).measured().size())
        .allMatch(
            value ->
                Vectors.quantile(Vectors.map(residuals(found.drawn(), value), Math::abs), 0.5)
                    > OF_SPREAD
                        * Vectors.spread(
                            found.drawn().stream()
                                .mapToDouble(row -> row.measured().get(value))
                                .toArray()));
  }

  /**
   * The residuals of a few values against the leading columns of a table, on the rows that both
   * have.
   */
  public static List<Dependence> againstColumns(Residuals found, ModelUses uses) {
    Table table = uses.table();
    int values = found.drawn().get(0).measured().size();
    Map<Long, Residuals.Row> byNumber =
        found.drawn().stream().collect(Collectors.toMap(Residuals.Row::number, row -> row));
    int[] places =
        IntStream.range(0, table.rows())
            .filter(i -> byNumber.containsKey(table.origin().numbers()[i]))
            .toArray();
    if (found.classified() || !table.isTabular() || places.length == 0 || values > RSquared.FEW)
      return List.of();
    List<Residuals.Row> rows =
        Arrays.stream(places)
            .mapToObj(i -> requireNonNull(byNumber.get(table.origin().numbers()[i])))
            .toList();
    Map<String, double[]> outputs = new LinkedHashMap<>();
    for (int value = 0; value < values; value++)
      outputs.put(
          found.labels().size() == values ? found.labels().get(value) : Integer.toString(value),
          residuals(rows, value));
    return Arrays.stream(Matrices.fallingOrder(uses.importance().shares()))
        .filter(j -> !table.column(j).isCategorical())
        .limit(MOST_COLUMNS)
        .mapToObj(
            j ->
                new Dependence(
                    table.column(j).name(), Matrices.pick(table.values(j), places), outputs))
        .toList();
  }
}
