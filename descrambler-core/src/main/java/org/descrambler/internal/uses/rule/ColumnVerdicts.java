package org.descrambler.internal.uses.rule;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.ColumnUse;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.uses.measure.Extremes;
import org.descrambler.internal.uses.measure.Measurements;
import org.ejml.data.DMatrixRMaj;

/** Decides for each column of a table whether the model uses it, row by row. */
public final class ColumnVerdicts {
  private final Measurements measured;
  private final Perturbations model;
  private final double[] typical;
  private final int[] samples;

  /** The columns that move no row by much, from the least important on. */
  private final int[] candidates;

  private final Map<Integer, Double> tried = new HashMap<>();
  private final Optional<Claim.Ignored> ignored;

  /** Where the samples are out of the model's range, no column is ignored. */
  ColumnVerdicts(Measurements measured, boolean inRange) {
    this.measured = measured;
    model = measured.model();
    typical = model.table().typical();
    samples = model.samples(model.affordable(1));
    candidates =
        Arrays.stream(Matrices.risingOrder(measured.importance())).filter(this::isSlight).toArray();
    ignored = inRange && samples.length >= Thresholds.FEWEST_ROWS ? together() : Optional.empty();
  }

  /**
   * A column is used if it moves one row in twenty, has a leading share, has a value that moves
   * most rows, or moves any row far.
   */
  boolean isUsed(int column) {
    Extremes extremes = measured.extremes().get(column);
    return measured
        .swaps()
        .of(column)
        .filter(
            swaps ->
                swaps.move(Thresholds.TYPICAL_SHARE) > Thresholds.TYPICAL_MOVE
                    || measured.importance()[column] >= Thresholds.LEAST_LEADING
                    || extremes.ofMedianRow() > Thresholds.MEDIAN_MOVE
                    || largestMove(column) > Thresholds.LARGEST_MOVE)
        .isPresent();
  }

  /** The used columns that have next to no importance, since they move few rows, but those far. */
  Optional<Claim> rare() {
    int[] columns =
        IntStream.range(0, typical.length)
            .filter(j -> seldomMatters(j) && largestMove(j) > Thresholds.LARGEST_MOVE)
            .toArray();
    if (columns.length == 0) return Optional.empty();
    Claim.Ignored held = holding(columns);
    return held.rSquared() >= Thresholds.LEADING_KEEPS
        ? Optional.of(new Claim.Rare(held))
        : Optional.empty();
  }

  /**
   * Whether most swaps do nothing at all; or do little, and the column has next to no importance.
   */
  private boolean seldomMatters(int column) {
    double importance = measured.importance()[column];
    double usual =
        measured
            .swaps()
            .of(column)
            .map(swaps -> swaps.move(Thresholds.TYPICAL_SHARE))
            .orElse(Double.NaN);
    return importance < Thresholds.NEGLIGIBLE
        ? usual <= Thresholds.TYPICAL_MOVE
        : importance < Thresholds.LEAST_LEADING && usual == 0;
  }

  private double largestMove(int column) {
    return Math.max(
        measured.extremes().get(column).ofAnyRow(),
        measured.swaps().of(column).map(swaps -> swaps.move(1)).orElse(0.0));
  }

  private boolean isSlight(int column) {
    if (model.table().column(column).isUnread()) return true;
    return measured.swaps().of(column).isPresent()
        && !isUsed(column)
        && largestMove(column) <= Thresholds.IGNORED_MOVE
        && measured.importance()[column] < Thresholds.NEGLIGIBLE;
  }

  /**
   * The most of those columns that can be held at their medians together, while every output keeps
   * its R².
   */
  private Optional<Claim.Ignored> together() {
    IntPredicate keeps =
        count -> tried.computeIfAbsent(count, this::keptWithout) >= Thresholds.IGNORED_KEEPS;
    int count =
        candidates.length
            - Bisection.least(
                0, candidates.length, spared -> keeps.test(candidates.length - spared));
    // Columns may cancel, so that fewer of them lose more.
    while (count > 0 && !(standsApart(count) && keeps.test(count))) count--;
    return count == 0 ? Optional.empty() : Optional.of(holding(Arrays.copyOf(candidates, count)));
  }

  /** What the model keeps with some columns held at their medians. */
  private Claim.Ignored holding(int[] columns) {
    DMatrixRMaj held = held(columns);
    int[] before = model.classesOf(Matrices.rows(model.baseline(), samples));
    int[] after = model.classes().isEmpty() ? before : model.classesOf(held);
    long same = IntStream.range(0, samples.length).filter(i -> before[i] == after[i]).count();
    return new Claim.Ignored(
        Arrays.stream(columns).sorted().boxed().toList(), leastKept(held), same, samples.length);
  }

  private DMatrixRMaj held(int[] columns) {
    return model.run(
        samples,
        (copy, row) -> {
          for (int column : columns) row[column] = typical[column];
        });
  }

  /** Whether no other column has nearly as little importance as the last of these. */
  private boolean standsApart(int count) {
    double[] importance = measured.importance();
    double last = importance[candidates[count - 1]];
    return IntStream.range(0, importance.length)
        .filter(j -> importance[j] >= last && importance[j] < Thresholds.IGNORED_GAP * last)
        .allMatch(j -> Arrays.stream(candidates).limit(count).anyMatch(column -> column == j));
  }

  /** The R² of the output that suffers most, or −∞ if the columns together move some row far. */
  private double keptWithout(int count) {
    DMatrixRMaj held = held(Arrays.copyOf(candidates, count));
    if (!Arrays.stream(model.moves(samples, held))
        .allMatch(move -> move <= Thresholds.LARGEST_MOVE)) return Double.NEGATIVE_INFINITY;
    return leastKept(held);
  }

  private double leastKept(DMatrixRMaj held) {
    return model.kept(samples, held).stream()
        .filter(output -> output.variation() > 0)
        .mapToDouble(RSquared::value)
        .min()
        .orElse(Double.NEGATIVE_INFINITY);
  }

  Optional<Claim.Ignored> ignored() {
    return ignored;
  }

  /** One for each column. */
  public List<ColumnUse> columns() {
    double[] errors = measured.swaps().errors();
    double unit = model.spreads().length == 1 ? model.spreads()[0] : 0;
    return IntStream.range(0, errors.length)
        .mapToObj(
            j -> {
              double bySwaps =
                  measured
                      .swaps()
                      .of(j)
                      .map(swaps -> unit * swaps.move(1))
                      .filter(Double::isFinite)
                      .orElse(0.0);
              return new ColumnUse(
                  model.table().column(j).name(),
                  verdict(j),
                  measured.importance()[j],
                  errors[j],
                  Math.max(bySwaps, measured.extremes().get(j).largest()));
            })
        .toList();
  }

  private ColumnUse.Verdict verdict(int column) {
    if (ignored.filter(claim -> claim.columns().contains(column)).isPresent())
      return ColumnUse.Verdict.IGNORED;
    return isUsed(column) ? ColumnUse.Verdict.USED : ColumnUse.Verdict.UNKNOWN;
  }
}
