package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Rows;
import org.ejml.data.DMatrixRMaj;

/**
 * Finds whether a few rows hold most of the output's variance, and so would hide what holds for the
 * rest.
 */
public final class Dominance {
  private static final int NAMED_ROWS = 3;
  private static final int NAMED_CELLS = 3;

  private Dominance() {}

  /**
   * Stray rows are set aside. Where that does not end the dominance, as with a heavy tail, a
   * table's output counts by its ranks.
   */
  public static Rows rows(Perturbations all) {
    int drawn = all.table().origin().drawn();
    Perturbations usual = Rows.of(all, List.of(), false).typical();
    if (all.weights().length > RSquared.FEW || !isDominated(all, usual, List.of()))
      return new Rows(all, usual, List.of());
    List<Integer> stray = stray(all, usual);
    // A drawn row that stands for others cannot be set aside, since those could not be named.
    boolean few =
        !stray.isEmpty()
            && stray.size() <= Math.max(1, Thresholds.MOST_STRAY * all.table().rows())
            && stray.size() < drawn - 1
            && stray.stream()
                .allMatch(
                    row -> all.table().origin().weights()[row] <= 1 || !all.table().isTabular());
    if (few) {
      Rows rest = Rows.of(all, stray, false);
      if (Vectors.sum(rest.typical().deviations()) > 0 && !isDominated(all, rest.typical(), stray))
        return rest;
    }
    return Rows.of(all, List.of(), all.table().isTabular());
  }

  /**
   * Of the rows whose output lies far from the median, the fewest that end the dominance and hold
   * most of the variance; or none.
   */
  private static List<Integer> stray(Perturbations all, Perturbations usual) {
    DMatrixRMaj medians = medians(usual);
    double[] distances =
        Vectors.of(all.table().rows(), row -> usual.move(medians, 0, all.baseline(), row));
    List<Integer> far =
        Arrays.stream(Matrices.fallingOrder(distances))
            .filter(row -> distances[row] > Thresholds.STRAY)
            .boxed()
            .toList();
    double[] before = ratios(all, usual, List.of());
    int worst = Matrices.largest(before);
    IntPredicate suffice =
        count ->
            !isDominated(all, usual, far.subList(0, count))
                && Math.pow(ratios(all, usual, far.subList(0, count))[worst] / before[worst], 2)
                    <= 1 - Thresholds.DOMINANT_SHARE;
    if (!suffice.test(far.size())) return List.of();
    return far.stream().limit(Bisection.least(0, far.size(), suffice)).sorted().toList();
  }

  private static DMatrixRMaj medians(Perturbations model) {
    return Matrices.of(
        1,
        model.weights().length,
        (i, o) -> Vectors.quantile(Matrices.column(model.baseline(), o), 0.5));
  }

  /**
   * For one output, each row's weighted squared distance from the mean, as a share of the rows'
   * weight.
   */
  private static double[] variances(Perturbations all, int output, List<Integer> without) {
    double[] weights =
        Vectors.of(
            all.table().rows(),
            row -> without.contains(row) ? 0 : all.table().origin().weights()[row]);
    double[] values = Matrices.column(all.baseline(), output);
    double total = Vectors.sum(weights);
    double mean = Matrices.dot(weights, values) / total;
    return Vectors.of(values.length, row -> weights[row] * Math.pow(values[row] - mean, 2) / total);
  }

  /** Each output's standard deviation, in units of what its spread suggests. */
  private static double[] ratios(Perturbations all, Perturbations usual, List<Integer> without) {
    return Vectors.of(
        all.weights().length,
        o ->
            all.deviations()[o] == 0
                ? 0
                : Math.sqrt(Vectors.sum(variances(all, o, without)))
                    * RSquared.NORMAL_SPREAD
                    / usual.spreads()[o]);
  }

  private static boolean isDominated(
      Perturbations all, Perturbations usual, List<Integer> without) {
    return Arrays.stream(ratios(all, usual, without))
        .anyMatch(ratio -> ratio > Thresholds.DOMINATED);
  }

  static Optional<Claim> find(Rows rows) {
    Perturbations all = rows.all();
    if (all.weights().length > RSquared.FEW
        || (rows.setAside().isEmpty() && !isDominated(all, rows.typical(), List.of())))
      return Optional.empty();
    double[] variances =
        variances(all, Matrices.largest(ratios(all, rows.typical(), List.of())), List.of());
    double total = Vectors.sum(variances);
    List<Integer> named = new ArrayList<>();
    double[] weights = all.table().origin().weights();
    double count = 0;
    double share = 0;
    for (int row :
        Matrices.fallingOrder(Vectors.of(variances.length, i -> variances[i] / weights[i]))) {
      if (rows.setAside().isEmpty()
          ? share >= Thresholds.DOMINANT_SHARE
          : !rows.setAside().contains(row)) continue;
      named.add(row);
      count += weights[row];
      share += variances[row] / total;
    }
    Map<Integer, List<Integer>> cells = new LinkedHashMap<>();
    named.stream()
        .limit(NAMED_ROWS)
        .forEach(row -> cells.put(row, strayCells(all.table(), rows.typical().table(), row)));
    return Optional.of(new Claim.Dominance((int) Math.round(count), share, cells));
  }

  /** The columns in which a row lies farthest from the others; at least one. */
  private static List<Integer> strayCells(Table all, Table usual, int row) {
    double[] distances =
        Vectors.of(
            all.width(),
            j -> {
              double distance =
                  Math.abs(all.values().get(row, j) - Vectors.quantile(usual.values(j), 0.5));
              return distance == 0 ? 0 : distance / Vectors.spread(usual.values(j));
            });
    int[] order = Matrices.fallingOrder(distances);
    return Arrays.stream(order)
        .limit(NAMED_CELLS)
        .filter(j -> j == order[0] || distances[j] > Thresholds.STRAY_CELL)
        .sorted()
        .boxed()
        .toList();
  }
}
