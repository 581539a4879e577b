package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.Halves;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.descrambler.spi.InputColumn;
import org.ejml.data.DMatrixRMaj;

/**
 * What each column of a table does to the output, found by giving samples other values in it. That
 * works for whole numbers too.
 */
final class ColumnEffects {
  /**
   * The share of the samples on which an effect must have one sign, for its direction to be stated.
   */
  private static final double NEARLY_ALL = 0.97;

  /** The output both rises and falls with a column if each happens on this share of the samples. */
  private static final double BOTH_WAYS = 0.25;

  static final int MOST_CATEGORIES = 12;
  private static final int CURVES = 6;
  private static final int CURVE_POINTS = 21;

  private final ModelFunction function;
  private final SampleTable table;
  private final Labels labels;
  private final int[] samples;
  private final double[] effects;

  /** By the columns that were swapped, the squared change of each sample's output. */
  private final Map<List<Integer>, double[]> swaps = new HashMap<>();

  /**
   * For each column, the share of the swaps in which the single output rose with it; NaN where that
   * is unknown.
   */
  private final double[] rising;

  private final List<List<Integer>> collinear = new ArrayList<>();

  /**
   * Replaces each column with its value in another sample: mean (change)² is then twice Sobol's
   * total effect.
   */
  ColumnEffects(ModelFunction function, Labels labels) {
    this.function = function;
    this.labels = labels;
    table = function.table();
    samples = function.samples(function.affordable(table.width()));
    rising = Vectors.of(table.width(), j -> Double.NaN);
    int[] order = Matrices.risingOrder(new SplittableRandom(0).doubles(table.rows()).toArray());
    int[] donor = new int[order.length];
    for (int i = 0; i < order.length; i++) donor[order[i]] = order[(i + 1) % order.length];
    for (List<Integer> group : CollinearColumns.groups(table)) {
      for (int column : group) swaps.put(List.of(column), swap(List.of(column), donor));
      if (group.size() == 1) continue;
      swaps.put(group, swap(group, donor));
      collinear.add(group);
    }
    effects = effects(place -> true);
  }

  /** The mean squared change that each column makes, on some of the samples. */
  private double[] effects(IntPredicate included) {
    ToDoubleFunction<List<Integer>> mean =
        columns -> {
          // A constant column is not swapped.
          double[] changes = swaps.getOrDefault(columns, new double[0]);
          return IntStream.range(0, changes.length)
              .filter(included)
              .mapToDouble(i -> changes[i])
              .filter(Double::isFinite)
              .average()
              .orElse(0);
        };
    double[] means = Vectors.of(table.width(), column -> mean.applyAsDouble(List.of(column)));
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
  double gapBetweenHalves() {
    double[] first = effects(place -> Halves.of(place) == 0);
    double[] second = effects(place -> Halves.of(place) == 1);
    double[] gaps =
        Matrices.combine(1 / Vectors.sum(first), first, -1 / Vectors.sum(second), second);
    return Arrays.stream(gaps).map(Math::abs).max().orElseThrow();
  }

  /**
   * Each sample's squared change of the output. For a single column, this notes the direction too.
   */
  private double[] swap(List<Integer> columns, int[] donor) {
    DMatrixRMaj changed =
        function.run(
            samples,
            (copy, row) ->
                columns.forEach(j -> row[j] = table.values().get(donor[samples[copy]], j)));
    // A mixture of two samples may lie where the model is not finite.
    int[] finite =
        IntStream.range(0, samples.length)
            .filter(i -> Matrices.finite(Matrices.row(changed, i)))
            .toArray();
    if (columns.size() == 1 && labels.single().isPresent()) {
      int output = labels.single().getAsInt();
      double[] values = table.column(columns.get(0));
      rising[columns.get(0)] =
          risingShare(
              Arrays.stream(finite)
                  .mapToDouble(
                      i ->
                          (changed.get(i, output) - function.baseline().get(samples[i], output))
                              * (values[donor[samples[i]]] - values[samples[i]]))
                  .toArray());
    }
    return Vectors.of(
        samples.length,
        i ->
            Vectors.sum(function.errors(new int[] {samples[i]}, Matrices.rows(changed, i, i + 1))));
  }

  /** Among the values that are not zero. */
  private static double risingShare(double[] values) {
    return Arrays.stream(values)
        .filter(value -> value != 0)
        .map(value -> value > 0 ? 1 : 0)
        .average()
        .orElse(Double.NaN);
  }

  private static int sign(double risingShare) {
    if (risingShare >= NEARLY_ALL) return 1;
    return 1 - risingShare >= NEARLY_ALL ? -1 : 0;
  }

  /** The groups of columns that were swapped together. */
  List<List<Integer>> collinear() {
    return collinear;
  }

  /** Those of some columns that can change alone. */
  List<Integer> free(List<Integer> columns) {
    return columns.stream()
        .filter(j -> collinear.stream().noneMatch(group -> group.contains(j)))
        .toList();
  }

  /** Which of some columns the output often rises with, and often falls with. */
  Optional<Statement> bothWays(List<Integer> columns) {
    List<Integer> turning =
        columns.stream()
            .filter(j -> !table.isWhole(j) && Math.min(rising[j], 1 - rising[j]) >= BOTH_WAYS)
            .toList();
    if (turning.isEmpty()) return Optional.empty();
    String sentence =
        "%s both rises and falls with %s, so a mean slope says little there."
            .formatted(labels.opening(), labels.list(turning));
    return Optional.of(new Statement(Statement.Kind.BOTH_WAYS, sentence, Map.of(), turning));
  }

  double[] effects() {
    return effects;
  }

  int curveSamples() {
    return function.affordable(CURVES * CURVE_POINTS);
  }

  int samples() {
    return samples.length;
  }

  /**
   * Which of some columns the output rises with, and falls with. Where they have slopes, those must
   * agree too.
   */
  Optional<Statement> direction(List<Integer> columns, Jacobian jacobian) {
    if (labels.single().isEmpty()) return Optional.empty();
    List<double[]> slopes =
        IntStream.range(0, jacobian.bySample().size())
            .mapToObj(i -> jacobian.slopes(i, labels.single().getAsInt()))
            .toList();
    List<Integer> steady =
        columns.stream()
            .filter(j -> sign(rising[j]) != 0 && !table.kind(j).isCategorical())
            .filter(
                j ->
                    table.isWhole(j)
                        || sign(risingShare(Vectors.of(slopes.size(), i -> slopes.get(i)[j])))
                            == sign(rising[j]))
            .toList();
    List<String> clauses = new ArrayList<>();
    for (int sign : new int[] {1, -1}) {
      List<Integer> alike = steady.stream().filter(j -> sign(rising[j]) == sign).toList();
      if (!alike.isEmpty())
        clauses.add((sign > 0 ? "rises with " : "falls with ") + labels.list(alike));
    }
    if (clauses.isEmpty()) return Optional.empty();
    Map<String, Double> values =
        steady.stream()
            .collect(Collectors.toMap(labels.inputs()::get, j -> (double) sign(rising[j])));
    return Optional.of(
        new Statement(
            Statement.Kind.DIRECTION,
            "On nearly all samples, %s %s."
                .formatted(labels.subject(), String.join(", and ", clauses)),
            values,
            steady));
  }

  /** The partial dependence of some outputs on the first of some columns. */
  List<Dependence> curves(List<Integer> columns, Map<String, Integer> outputs) {
    int[] some = function.samples(curveSamples());
    return columns.stream()
        .limit(CURVES)
        .map(
            column -> {
              double[] grid = grid(column);
              InputColumn kind = table.kind(column);
              List<String> categories =
                  kind.isCategorical()
                      ? Arrays.stream(grid).mapToObj(kind::label).toList()
                      : List.of();
              DMatrixRMaj set =
                  function.run(
                      IntStream.range(0, grid.length * some.length)
                          .map(i -> some[i % some.length])
                          .toArray(),
                      (copy, row) -> row[column] = grid[copy / some.length]);
              Map<String, double[]> means = new LinkedHashMap<>();
              outputs.forEach(
                  (name, o) ->
                      means.put(
                          name,
                          Vectors.of(
                              grid.length,
                              point ->
                                  IntStream.range(0, some.length)
                                      .mapToDouble(i -> set.get(point * some.length + i, o))
                                      .filter(Double::isFinite)
                                      .average()
                                      .orElse(Double.NaN))));
              return new Dependence(labels.inputs().get(column), grid, categories, means);
            })
        .toList();
  }

  /**
   * A column's commonest categories, or all of its few values, or some between its 2nd and 98th
   * percentiles.
   */
  private double[] grid(int column) {
    if (table.kind(column).isCategorical())
      return Arrays.stream(table.byFrequency(column)).limit(MOST_CATEGORIES).sorted().toArray();
    double[] values = table.column(column);
    double[] distinct = Arrays.stream(values).sorted().distinct().limit(CURVE_POINTS + 1).toArray();
    if (distinct.length <= CURVE_POINTS) return distinct;
    return IntStream.range(0, CURVE_POINTS)
        .mapToDouble(i -> Vectors.quantile(values, 0.02 + 0.96 * i / (CURVE_POINTS - 1)))
        .distinct()
        .toArray();
  }
}
