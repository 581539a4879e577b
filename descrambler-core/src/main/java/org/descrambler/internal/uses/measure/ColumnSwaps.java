package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Halves;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/**
 * Replaces columns with their values in another sample. The mean squared change of the output is
 * then twice Sobol's total effect. That needs no slope.
 */
public final class ColumnSwaps {
  private final Perturbations model;
  private final int[] samples;
  private final int[] donor;
  private final List<List<Integer>> collinear;

  /** By the columns that were swapped, the squared change of each sample's output. */
  private final Map<List<Integer>, double[]> swaps = new HashMap<>();

  private final double[] rising;

  /** Swaps each of some columns alone, and each group together. */
  ColumnSwaps(Perturbations model, int[] columns, List<List<Integer>> collinear) {
    this.model = model;
    this.collinear = collinear;
    Table table = model.table();
    samples = model.samples(model.affordable(table.isTabular() ? table.width() : columns.length));
    rising = Vectors.of(table.width(), j -> Double.NaN);
    int[] order = Matrices.risingOrder(new SplittableRandom(0).doubles(table.rows()).toArray());
    donor = new int[order.length];
    for (int i = 0; i < order.length; i++) donor[order[i]] = order[(i + 1) % order.length];
    model.plan((long) samples.length * (columns.length + collinear.size()));
    for (int column : columns) swap(List.of(column));
    collinear.forEach(this::swap);
  }

  /** For a single column, this notes the direction too. */
  private void swap(List<Integer> columns) {
    DMatrixRMaj values = model.table().values();
    DMatrixRMaj changed =
        model.run(
            samples,
            (copy, row) -> columns.forEach(j -> row[j] = values.get(donor[samples[copy]], j)));
    swaps.put(
        columns,
        Vectors.of(
            samples.length,
            i ->
                Vectors.sum(
                    model.errors(new int[] {samples[i]}, Matrices.rows(changed, i, i + 1)))));
    if (columns.size() > 1 || model.single().isEmpty()) return;
    int output = model.single().getAsInt();
    int j = columns.get(0);
    rising[j] =
        risingShare(
            Vectors.of(
                samples.length,
                i ->
                    (changed.get(i, output) - model.baseline().get(samples[i], output))
                        * (values.get(donor[samples[i]], j) - values.get(samples[i], j))));
  }

  /**
   * Among the values that are not zero. A mixture of two samples may lie where the model is not
   * finite.
   */
  public static double risingShare(double[] values) {
    return Arrays.stream(values)
        .filter(value -> value != 0 && Double.isFinite(value))
        .map(value -> value > 0 ? 1 : 0)
        .average()
        .orElse(Double.NaN);
  }

  /**
   * The share of a column's swaps in which the single output rose with it; NaN where that is
   * unknown.
   */
  public double rising(int column) {
    return rising[column];
  }

  /** The mean squared change that each column makes; 0 if it was not swapped. */
  public double[] effects() {
    return effects(IntStream.range(0, samples.length).toArray());
  }

  private double[] effects(int[] places) {
    ToDoubleFunction<List<Integer>> mean =
        columns ->
            Stream.ofNullable(swaps.get(columns))
                .flatMapToDouble(changes -> Arrays.stream(Matrices.pick(changes, places)))
                .filter(Double::isFinite)
                .average()
                .orElse(0);
    double[] means = Vectors.of(rising.length, column -> mean.applyAsDouble(List.of(column)));
    for (List<Integer> group : collinear) {
      // One of them alone gives rows that cannot occur, so that only apportions the effect of all
      // together.
      double apart = group.stream().mapToDouble(j -> means[j]).sum();
      double together = mean.applyAsDouble(group);
      for (int column : group)
        means[column] = together * (apart > 0 ? means[column] / apart : 1.0 / group.size());
    }
    return means;
  }

  /**
   * The largest difference in a column's share between two halves of the samples; NaN if one shows
   * no effect.
   */
  public double gapBetweenHalves() {
    double[] first = effects(Halves.places(samples.length, 0));
    double[] second = effects(Halves.places(samples.length, 1));
    double[] gaps =
        Matrices.combine(1 / Vectors.sum(first), first, -1 / Vectors.sum(second), second);
    return Arrays.stream(gaps).map(Math::abs).max().orElseThrow();
  }

  /** The groups of columns that were swapped together. */
  public List<List<Integer>> collinear() {
    return collinear;
  }

  public int samples() {
    return samples.length;
  }
}
