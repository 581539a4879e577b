package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Fidelity;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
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

  /** A column with more of the importance is never called ignored. */
  private static final double NEGLIGIBLE = 0.005;

  private static final int CURVES = 6;
  private static final int CURVE_POINTS = 21;
  private static final int CURVE_SAMPLES = 200;

  private final ModelFunction function;
  private final SampleTable table;
  private final Labels labels;
  private final int[] samples;
  private final double[] effects;
  private final int[] signs;

  /**
   * Replaces each column with its value in another sample: mean (change)² is then twice Sobol's
   * total effect.
   */
  ColumnEffects(ModelFunction function, Labels labels) {
    this.function = function;
    this.labels = labels;
    table = function.table();
    samples = function.samples(function.affordable(table.width()));
    effects = new double[table.width()];
    signs = new int[table.width()];
    int[] order = Matrices.risingOrder(new SplittableRandom(0).doubles(table.rows()).toArray());
    int[] donor = new int[order.length];
    for (int i = 0; i < order.length; i++) donor[order[i]] = order[(i + 1) % order.length];
    for (int j = 0; j < effects.length; j++) if (table.deviations()[j] > 0) replace(j, donor);
  }

  private void replace(int column, int[] donor) {
    double[] values = table.column(column);
    DMatrixRMaj changed =
        function.run(samples, (copy, row) -> row[column] = values[donor[samples[copy]]]);
    // A mixture of two samples may lie where the model is not finite.
    int[] finite =
        IntStream.range(0, samples.length)
            .filter(i -> Matrices.finite(Matrices.row(changed, i)))
            .toArray();
    effects[column] =
        Vectors.sum(
                function.errors(
                    Arrays.stream(finite).map(i -> samples[i]).toArray(),
                    Matrices.rows(changed, finite)))
            / Math.max(1, finite.length);
    labels
        .single()
        .ifPresent(
            o ->
                signs[column] =
                    sign(
                        Arrays.stream(finite)
                            .mapToDouble(
                                i ->
                                    (changed.get(i, o) - function.baseline().get(samples[i], o))
                                        * (values[donor[samples[i]]] - values[samples[i]]))
                            .toArray()));
  }

  /** +1 or −1 if nearly all that are not zero have that sign; otherwise 0. */
  private static int sign(double[] values) {
    long rising = Arrays.stream(values).filter(value -> value > 0).count();
    long falling = Arrays.stream(values).filter(value -> value < 0).count();
    return (double) Math.max(rising, falling) >= NEARLY_ALL * (double) (rising + falling)
        ? Long.signum(rising - falling)
        : 0;
  }

  double[] effects() {
    return effects;
  }

  int samples() {
    return samples.length;
  }

  /**
   * Which of some columns the output rises with, and falls with. The slopes must agree too, unless
   * a column has only two values.
   */
  Optional<Statement> direction(List<Integer> columns, Jacobian jacobian) {
    if (labels.single().isEmpty() || jacobian.bySample().isEmpty()) return Optional.empty();
    List<double[]> slopes =
        IntStream.range(0, jacobian.samples().length)
            .mapToObj(i -> jacobian.slopes(i, labels.single().getAsInt()))
            .toList();
    List<Integer> steady =
        columns.stream()
            .filter(j -> signs[j] != 0 && !table.isWhole(j))
            .filter(
                j ->
                    Arrays.stream(table.column(j)).distinct().count() == 2
                        || sign(Vectors.of(slopes.size(), i -> slopes.get(i)[j])) == signs[j])
            .toList();
    List<String> clauses = new ArrayList<>();
    for (int sign : new int[] {1, -1}) {
      List<Integer> alike = steady.stream().filter(j -> signs[j] == sign).toList();
      if (!alike.isEmpty())
        clauses.add((sign > 0 ? "rises with " : "falls with ") + labels.list(alike));
    }
    if (clauses.isEmpty()) return Optional.empty();
    Map<String, Double> values =
        steady.stream().collect(Collectors.toMap(labels.inputs()::get, j -> (double) signs[j]));
    return Optional.of(
        new Statement(
            Statement.Kind.DIRECTION,
            "On nearly all samples, %s %s."
                .formatted(labels.subject(), String.join(", and ", clauses)),
            values,
            steady));
  }

  /**
   * The most columns of negligible importance that can be held still together, while every output
   * keeps {@link Fidelity#ENOUGH}.
   */
  Optional<Statement> ignored(double[] importance, List<Integer> inUse) {
    int[] candidates =
        Arrays.stream(Matrices.risingOrder(importance))
            .filter(
                j -> table.deviations()[j] > 0 && importance[j] < NEGLIGIBLE && !inUse.contains(j))
            .toArray();
    int count =
        candidates.length
            - Bisection.least(
                0,
                candidates.length,
                spared ->
                    keptWithout(Arrays.copyOf(candidates, candidates.length - spared))
                        >= Fidelity.ENOUGH);
    if (count == 0) return Optional.empty();
    int[] held = Arrays.copyOf(candidates, count);
    double kept = keptWithout(held);
    List<Integer> columns = Arrays.stream(held).sorted().boxed().toList();
    String sentence =
        "The model ignores %s: with %s, it keeps R² %s."
            .formatted(
                labels.list(columns),
                count == 1 ? "that held at its median" : "those held at their medians",
                Decimals.rSquared(kept));
    return Optional.of(
        new Statement(Statement.Kind.IGNORED, sentence, Map.of("rSquared", kept), columns));
  }

  /** The fidelity of the output that suffers most. */
  private double keptWithout(int[] columns) {
    double[] medians =
        Vectors.of(columns.length, i -> Vectors.quantile(table.column(columns[i]), 0.5));
    int[] some = function.samples(function.affordable(1));
    double[] errors =
        function.errors(
            some,
            function.run(
                some,
                (copy, row) -> {
                  for (int i = 0; i < columns.length; i++) row[columns[i]] = medians[i];
                }));
    return IntStream.range(0, errors.length)
        .filter(o -> function.deviation(o) > 0)
        .mapToDouble(
            o ->
                1
                    - errors[o]
                        / some.length
                        / Math.pow(function.weight(o) * function.deviation(o), 2))
        .min()
        .orElseThrow();
  }

  /**
   * The partial dependence of some outputs on the first of some columns, between their 2nd and 98th
   * percentiles.
   */
  List<Dependence> curves(List<Integer> columns, Map<String, Integer> outputs) {
    int[] some =
        function.samples(Math.min(CURVE_SAMPLES, function.affordable(CURVES * CURVE_POINTS)));
    return columns.stream()
        .limit(CURVES)
        .map(
            column -> {
              double[] values = table.column(column);
              double[] distinct =
                  Arrays.stream(values).sorted().distinct().limit(CURVE_POINTS + 1).toArray();
              double[] grid =
                  distinct.length <= CURVE_POINTS
                      ? distinct
                      : IntStream.range(0, CURVE_POINTS)
                          .mapToDouble(
                              i -> Vectors.quantile(values, 0.02 + 0.96 * i / (CURVE_POINTS - 1)))
                          .distinct()
                          .toArray();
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
              return new Dependence(labels.inputs().get(column), grid, means);
            })
        .toList();
  }
}
