package org.descrambler.internal.uses.measure;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.ejml.data.DMatrixRMaj;

/**
 * Measures interactions: with a subscript for a swapped column, a pair's share is a quarter of the
 * mean of (f − f_a − f_b + f_ab)², over the variance.
 */
public final class PairSwaps {
  private static final int WANTED_SWAPS = 2048;

  /** Where a few rows dominate, no swap counts for more than so many spreads. */
  private static final double CLIPPED = 2;

  /**
   * Two columns' share, with its standard error.
   *
   * @param output the one in which they interact most
   */
  public record Pair(int first, int second, double share, double error, int output) {}

  private final Perturbations model;
  private final int[] samples;
  private final int[] donors;

  private PairSwaps(Perturbations model, int runs) {
    this.model = model;
    int count =
        Math.min(
            WANTED_SWAPS,
            model.function().budget().times(runs).samples(Perturbations.WANTED_SAMPLES));
    int[] drawn = model.samples(count);
    samples = IntStream.range(0, count).map(i -> drawn[i % drawn.length]).toArray();
    donors = new SplittableRandom(1).ints(count, 0, model.table().rows()).toArray();
    model.plan((long) count * runs);
  }

  /** Every pair of some columns, each in their order. */
  public static List<Pair> of(Perturbations model, List<Integer> columns) {
    if (columns.size() < 2) return List.of();
    PairSwaps swaps = new PairSwaps(model, columns.size() * (columns.size() + 1) / 2);
    DMatrixRMaj before = Matrices.rows(model.baseline(), swaps.samples);
    List<DMatrixRMaj> changes =
        columns.stream().map(j -> Matrices.combine(1, swaps.run(j, j), -1, before)).toList();
    List<Pair> pairs = new ArrayList<>();
    for (int a = 0; a < columns.size(); a++)
      for (int b = a + 1; b < columns.size(); b++) {
        DMatrixRMaj together =
            Matrices.combine(1, swaps.run(columns.get(a), columns.get(b)), -1, before);
        pairs.add(
            swaps.pair(
                columns.get(a),
                columns.get(b),
                Matrices.combine(
                    1, together, -1, Matrices.combine(1, changes.get(a), 1, changes.get(b)))));
      }
    return pairs;
  }

  private DMatrixRMaj run(int first, int second) {
    DMatrixRMaj values = model.table().values();
    return model.run(
        samples,
        (copy, row) -> {
          row[first] = values.unsafe_get(donors[copy], first);
          row[second] = values.unsafe_get(donors[copy], second);
        });
  }

  /**
   * Ranks would make any sum seem to interact, so the values count even where a few rows dominate.
   */
  private Pair pair(int first, int second, DMatrixRMaj mixed) {
    double[] bySwap = new double[mixed.numRows];
    double[] byOutput = new double[mixed.numCols];
    double variance = 0;
    for (int o = 0; o < mixed.numCols; o++) {
      double unit =
          model.isOnRanks() ? RSquared.NORMAL_SPREAD / model.spreads()[o] : model.weights()[o];
      double most = model.isOnRanks() ? CLIPPED * model.spreads()[o] : Double.MAX_VALUE;
      variance += model.isOnRanks() ? 1 : Math.pow(unit * model.deviations()[o], 2);
      for (int i = 0; i < mixed.numRows; i++) {
        double size = unit * Math.min(most, Math.abs(mixed.unsafe_get(i, o)));
        bySwap[i] += size * size / 4;
        if (Double.isFinite(size * size)) byOutput[o] += size * size;
      }
    }
    double[] finite = Arrays.stream(bySwap).filter(Double::isFinite).toArray();
    return new Pair(
        first,
        second,
        Math.min(1, Vectors.mean(finite) / variance),
        Vectors.deviation(finite) / Math.sqrt(finite.length) / variance,
        Matrices.largest(byOutput));
  }
}
