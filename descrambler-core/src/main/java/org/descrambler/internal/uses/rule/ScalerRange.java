package org.descrambler.internal.uses.rule;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.LinearAssignment;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;

/** Finds the columns that lie far outside what the model's own scaler was fitted on. */
final class ScalerRange {

  private final Table table;
  private final ModelFunction.Scaler scaler;
  private final double[] means;
  private final double[] variances;

  private ScalerRange(Table table, ModelFunction.Scaler scaler) {
    this.table = table;
    this.scaler = scaler;
    double[] weights = table.origin().weights();
    double total = Vectors.sum(weights);
    means = Vectors.of(table.width(), j -> Matrices.dot(weights, table.values(j)) / total);
    variances =
        Vectors.of(
            table.width(),
            j ->
                Matrices.dot(
                        weights,
                        Vectors.map(
                            table.values(j), value -> (value - means[j]) * (value - means[j])))
                    / total);
  }

  static Optional<Claim> find(Perturbations all) {
    return all.function().scaler().flatMap(scaler -> new ScalerRange(all.table(), scaler).find());
  }

  /**
   * A scaler that was fitted shifts and scales each column in a way of its own. A change of units
   * does not.
   */
  private int[] fitted() {
    boolean alike =
        table.width() > 1
            && Arrays.stream(scaler.centres()).map(centre -> (float) centre).distinct().count()
                == 1;
    return IntStream.range(0, alike ? 0 : table.width())
        .filter(j -> scaler.centres()[j] != 0 && Math.abs(scaler.steps()[j] - 1) > 1e-6)
        .toArray();
  }

  /** The root mean square of a column's values, if they are scaled as those in some place are. */
  private double distance(int column, int place) {
    return Math.sqrt(variances[column] + Math.pow(means[column] - scaler.centres()[place], 2))
        / Math.abs(scaler.steps()[place]);
  }

  /** How far each row lies from the scaler's centre, in its steps. */
  private double[] distances(int column) {
    return Vectors.map(
        table.values(column),
        value -> Math.abs((value - scaler.centres()[column]) / scaler.steps()[column]));
  }

  private Optional<Claim> find() {
    int[] fitted = fitted();
    List<Integer> outside =
        Arrays.stream(fitted)
            .filter(
                j ->
                    Vectors.quantile(distances(j), 1 - Thresholds.ROWS_OUT_OF_RANGE)
                        > Thresholds.OUT_OF_RANGE)
            .boxed()
            .sorted(Comparator.comparingDouble(j -> -distance(j, j)))
            .toList();
    if (outside.isEmpty()) return Optional.empty();
    return Optional.of(
        new Claim.OutOfRange(
            outside, Vectors.quantile(distances(outside.get(0)), 1), order(fitted)));
  }

  /**
   * For each place, the column that belongs there; none unless all would then fit. A column fits a
   * place if its scaled values lie near 0, and their variance is near 1.
   */
  private List<Integer> order(int[] fitted) {
    if (!table.isTabular()) return List.of();
    int[] best =
        LinearAssignment.best(
            Matrices.of(
                fitted.length,
                fitted.length,
                (column, place) ->
                    -Math.log1p(
                        Math.pow(distance(fitted[column], fitted[place]), 2)
                            + Math.abs(
                                Math.log(
                                    Math.max(
                                        1e-12,
                                        variances[fitted[column]]
                                            / Math.pow(scaler.steps()[fitted[place]], 2)))))));
    int[] order = IntStream.range(0, table.width()).toArray();
    for (int place = 0; place < best.length; place++) order[fitted[place]] = fitted[best[place]];
    boolean fits =
        Arrays.stream(fitted)
            .allMatch(place -> distance(order[place], place) <= Thresholds.OUT_OF_RANGE);
    return fits ? Arrays.stream(order).boxed().toList() : List.of();
  }
}
