package org.descrambler.internal.uses.measure;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Halves;
import org.descrambler.internal.function.Perturbations;
import org.ejml.data.DMatrixRMaj;

/**
 * Replaces columns with their values in another row. The mean squared change of the output is then
 * twice Sobol's total effect. That needs no slope.
 */
public final class ColumnSwaps {
  /** Rounds of swaps go on until every share is this sure, or there are so many. */
  private static final double WANTED_ERROR = 0.01;

  private static final int MOST_SWAPS = 1 << 15;

  /** What swapping one column, or one group, does. Sums are weighted. */
  public static final class Effect {
    /** The weighted squared change in each swap. */
    private double[] squares = new double[0];

    private final double[] byOutput;
    private final DoubleStream.Builder moves = DoubleStream.builder();
    private double[] sortedMoves = new double[0];

    /**
     * For the single output's falls, ties and rises with the column: their number, and their
     * squared change.
     */
    private final double[] counts = new double[3];

    private final double[] sizes = new double[3];

    private Effect(int outputs) {
      byOutput = new double[outputs];
    }

    /** How far that share of the swaps moves the output at most, in its spreads. */
    public double move(double share) {
      return sortedMoves.length == 0
          ? Double.NaN
          : sortedMoves[(int) (share * (sortedMoves.length - 1))];
    }

    /**
     * The share of the swaps that change the column, in which the output goes this way with it: 1
     * or −1.
     */
    public double share(int sign) {
      return counts[1 + sign] / Vectors.sum(counts);
    }

    /** The share of the squared change that goes this way. */
    public double weight(int sign) {
      return sizes[1 + sign] / Vectors.sum(sizes);
    }
  }

  private final Rows rows;
  private final int[] samples;
  private final List<List<Integer>> collinear;
  private final Map<List<Integer>, Effect> effects = new LinkedHashMap<>();
  private double totalWeight;
  private int swaps;

  /** Swaps each of some columns alone, and each group together. */
  ColumnSwaps(Rows rows, int[] columns, List<List<Integer>> collinear) {
    this.rows = rows;
    this.collinear = collinear;
    Perturbations all = rows.all();
    for (int column : columns) effects.put(List.of(column), new Effect(all.weights().length));
    for (List<Integer> group : collinear) effects.put(group, new Effect(all.weights().length));
    int affordable =
        all.function().budget().times(effects.size()).samples(Perturbations.WANTED_SAMPLES);
    samples = Arrays.stream(all.samples(affordable)).filter(row -> rows.weight(row) > 0).toArray();
    // Each round pairs every row with another, until all pairs are made.
    int[] order = Matrices.risingOrder(new SplittableRandom(0).doubles(samples.length).toArray());
    int rounds = Math.min(samples.length - 1, Math.min(MOST_SWAPS, affordable) / samples.length);
    for (int round = 1;
        round == 1
            || (round <= rounds && Arrays.stream(errors()).anyMatch(error -> error > WANTED_ERROR));
        round++) {
      int[] donors = new int[samples.length];
      for (int i = 0; i < order.length; i++)
        donors[order[i]] = samples[order[(i + round) % order.length]];
      double[] weights =
          Vectors.of(samples.length, i -> rows.weight(samples[i]) * rows.weight(donors[i]));
      all.plan((long) samples.length * effects.size());
      effects.forEach((group, effect) -> swap(group, effect, donors, weights));
      totalWeight += Vectors.sum(weights);
      swaps += samples.length;
    }
    effects
        .values()
        .forEach(effect -> effect.sortedMoves = effect.moves.build().sorted().toArray());
  }

  private void swap(List<Integer> columns, Effect effect, int[] donors, double[] weights) {
    Perturbations model = rows.typical();
    DMatrixRMaj values = rows.all().table().values();
    DMatrixRMaj before = rows.all().baseline();
    int[] swapped = columns.stream().mapToInt(j -> j).toArray();
    DMatrixRMaj after =
        rows.all()
            .run(
                samples,
                (copy, row) -> {
                  for (int j : swapped) row[j] = values.unsafe_get(donors[copy], j);
                });
    effect.squares = Arrays.copyOf(effect.squares, swaps + samples.length);
    int single = model.single().orElse(-1);
    for (int i = 0; i < samples.length; i++) {
      double move = model.move(before, samples[i], after, i);
      // A mixture of two samples may lie where the model is not finite. It then moves too far for
      // the column to be ignored.
      effect.moves.add(Double.isFinite(move) ? move : Double.POSITIVE_INFINITY);
      double step =
          values.unsafe_get(donors[i], swapped[0]) - values.unsafe_get(samples[i], swapped[0]);
      for (int o = 0; o < after.numCols && Double.isFinite(move); o++) {
        double change =
            model.scaled(o, after.unsafe_get(i, o))
                - model.scaled(o, before.unsafe_get(samples[i], o));
        effect.squares[swaps + i] += weights[i] * change * change;
        effect.byOutput[o] += weights[i] * change * change;
        if (o != single || step == 0) continue;
        int way =
            1
                + (int)
                    Math.signum((after.unsafe_get(i, o) - before.unsafe_get(samples[i], o)) * step);
        effect.counts[way] += weights[i];
        effect.sizes[way] += weights[i] * change * change;
      }
    }
  }

  /** The total effect of a stretch of columns, as a share of the output's variance. */
  public static double shareOfVariance(Perturbations model, int first, int last) {
    int[] some = model.samples(model.affordable(1));
    DMatrixRMaj values = model.table().values();
    int[] donors = new SplittableRandom(0).ints(some.length, 0, values.numRows).toArray();
    DMatrixRMaj changed =
        model.run(
            some,
            (copy, row) ->
                System.arraycopy(
                    values.data,
                    donors[copy] * values.numCols + first,
                    row,
                    first,
                    last - first + 1));
    return (1 - model.fidelity(some, changed)) / 2;
  }

  /** That of a column alone; empty if it was not swapped. */
  public Optional<Effect> of(int column) {
    return Optional.ofNullable(effects.get(List.of(column)));
  }

  /** The mean squared change that each column makes; 0 if it was not swapped. */
  public double[] effects() {
    return apportioned(effect -> Vectors.sum(effect.squares) / totalWeight);
  }

  /** The same in one output, up to a factor. */
  public double[] effects(int output) {
    return apportioned(effect -> effect.byOutput[output]);
  }

  /**
   * One of a group alone gives rows that cannot occur, so that only apportions the effect of all
   * together.
   */
  private double[] apportioned(ToDoubleFunction<Effect> size) {
    double[] sizes =
        Vectors.of(rows.all().table().width(), j -> of(j).map(size::applyAsDouble).orElse(0.0));
    for (List<Integer> group : collinear) {
      double apart = group.stream().mapToDouble(j -> sizes[j]).sum();
      double together = size.applyAsDouble(requireNonNull(effects.get(group)));
      for (int column : group)
        sizes[column] = together * (apart > 0 ? sizes[column] / apart : 1.0 / group.size());
    }
    return sizes;
  }

  /**
   * The standard error of each column's share s = Σd / ΣD, by the delta method: √Σ(d − s D)² / ΣD,
   * where D sums all columns' d in a swap.
   */
  public double[] errors() {
    double[] means = effects();
    double[][] parts = new double[means.length][];
    double[] totals = new double[swaps];
    for (int j = 0; j < means.length; j++) {
      parts[j] = means[j] == 0 ? new double[0] : influence(j, means[j] * totalWeight);
      for (int i = 0; i < parts[j].length; i++) totals[i] += parts[j][i];
    }
    double total = Vectors.sum(totals);
    return Vectors.of(
        means.length,
        j ->
            parts[j].length == 0
                ? 0
                : Math.sqrt(
                        RSquared.error(
                            parts[j],
                            Vectors.map(totals, all -> all * means[j] * totalWeight / total)))
                    / total);
  }

  /**
   * What each swap adds to a column's sum. One of a group varies with the group's effect, and with
   * its own part of that.
   */
  private double[] influence(int column, double sum) {
    List<Integer> group =
        collinear.stream()
            .filter(each -> each.contains(column))
            .findFirst()
            .orElse(List.of(column));
    double[] together = requireNonNull(effects.get(group)).squares;
    double[] own = of(column).orElseThrow().squares;
    double[] apart =
        group.stream()
            .flatMap(j -> of(j).stream())
            .map(effect -> effect.squares)
            .reduce(new double[swaps], (a, b) -> Matrices.combine(1, a, 1, b));
    double[] parts = Matrices.combine(1 / Vectors.sum(own), own, -1 / Vectors.sum(apart), apart);
    return Matrices.combine(
        sum / Vectors.sum(together),
        together,
        sum,
        Matrices.finite(parts) ? parts : new double[swaps]);
  }

  /**
   * The largest difference in a column's share between two halves of the samples; NaN if one shows
   * no effect.
   */
  public double gapBetweenHalves() {
    IntFunction<double[]> shares =
        half -> {
          double[] own =
              apportioned(
                  effect ->
                      IntStream.range(0, swaps)
                          .filter(i -> Halves.of(i % samples.length) == half)
                          .mapToDouble(i -> effect.squares[i])
                          .sum());
          double total = Vectors.sum(own);
          return Vectors.map(own, each -> each / total);
        };
    return Arrays.stream(Matrices.combine(1, shares.apply(0), -1, shares.apply(1)))
        .map(Math::abs)
        .max()
        .orElseThrow();
  }

  /** The groups of columns that were swapped together. */
  public List<List<Integer>> collinear() {
    return collinear;
  }

  public int samples() {
    return samples.length;
  }

  /** How often each sample took another's value. */
  public int rounds() {
    return swaps / samples.length;
  }
}
