package org.descrambler.internal.uses;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.descrambler.Fidelity;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.ModelFunction;
import org.ejml.data.DMatrixRMaj;

/** Finds the columns of a table that a model can do without, by holding them at their medians. */
final class IgnoredColumns {
  /** A column with more of the importance is never called ignored. */
  static final double NEGLIGIBLE = 0.005;

  /**
   * The next column must have this many times the importance of the ignored ones, lest one of many
   * alike be singled out.
   */
  private static final double GAP = 3;

  private IgnoredColumns() {}

  /**
   * The most columns of negligible importance that can be held still together, while every output
   * keeps {@link Fidelity#ENOUGH}, and no sample moves by its standard deviation.
   */
  static Optional<Statement> find(
      ModelFunction function, Labels labels, double[] importance, List<Integer> inUse) {
    int[] candidates =
        Arrays.stream(Matrices.risingOrder(importance))
            .filter(
                j ->
                    (function.table().deviations()[j] > 0 || function.table().isUnread(j))
                        && importance[j] < NEGLIGIBLE
                        && !inUse.contains(j))
            .toArray();
    Map<Integer, Double> tried = new HashMap<>();
    IntToDoubleFunction kept =
        first ->
            tried.computeIfAbsent(
                first, key -> keptWithout(function, Arrays.copyOf(candidates, first)));
    int count =
        candidates.length
            - Bisection.least(
                0,
                candidates.length,
                spared -> kept.applyAsDouble(candidates.length - spared) >= Fidelity.ENOUGH);
    // Columns may cancel, so that fewer of them lose more.
    while (count > 0
        && !(standsApart(Arrays.copyOf(candidates, count), importance)
            && kept.applyAsDouble(count) >= Fidelity.ENOUGH)) count--;
    if (count == 0) return Optional.empty();
    List<Integer> columns = Arrays.stream(candidates).limit(count).sorted().boxed().toList();
    boolean categories = columns.stream().anyMatch(j -> function.table().kind(j).isCategorical());
    String one = categories ? "its commonest value" : "its median";
    String several = categories ? "their medians or commonest values" : "their medians";
    String sentence =
        "The model ignores %s: with %s, it keeps R² %s of its output%s."
            .formatted(
                labels.list(columns),
                count == 1 ? "that held at " + one : "those held at " + several,
                Decimals.rSquared(kept.applyAsDouble(count)),
                labels.classes().isEmpty()
                    ? ""
                    : classes(function, Arrays.copyOf(candidates, count)));
    return Optional.of(
        new Statement(
            Statement.Kind.IGNORED,
            sentence,
            Map.of("rSquared", kept.applyAsDouble(count)),
            columns));
  }

  private static DMatrixRMaj held(ModelFunction function, int[] samples, int[] columns) {
    double[] typical = function.table().typical();
    return function.run(
        samples,
        (copy, row) -> {
          for (int j : columns) row[j] = typical[j];
        });
  }

  /**
   * A clause on the samples that keep their class. A single score is log-odds, whose sign gives it.
   */
  private static String classes(ModelFunction function, int[] columns) {
    int[] some = function.samples(function.affordable(1));
    DMatrixRMaj held = held(function, some, columns);
    ToIntFunction<double[]> named =
        scores -> scores.length == 1 ? (int) Math.signum(scores[0]) : Matrices.largest(scores);
    long same =
        IntStream.range(0, some.length)
            .filter(
                i ->
                    named.applyAsInt(Matrices.row(held, i))
                        == named.applyAsInt(Matrices.row(function.baseline(), some[i])))
            .count();
    return ", and the class of %s of the %s samples".formatted(same, some.length);
  }

  /** Whether no other column has nearly as little importance as the last of these. */
  private static boolean standsApart(int[] columns, double[] importance) {
    double last = importance[columns[columns.length - 1]];
    return IntStream.range(0, importance.length)
        .filter(j -> importance[j] >= last && importance[j] < GAP * last)
        .allMatch(j -> Arrays.stream(columns).anyMatch(column -> column == j));
  }

  /**
   * The fidelity of the output that suffers most, or −∞ if the columns are decisive for a few
   * samples.
   */
  private static double keptWithout(ModelFunction function, int[] columns) {
    int[] some = function.samples(function.affordable(1));
    DMatrixRMaj held = held(function, some, columns);
    for (int i = 0; i < some.length; i++)
      for (int o = 0; o < held.numCols; o++)
        if (Math.abs(held.get(i, o) - function.baseline().get(some[i], o)) > function.deviation(o))
          return Double.NEGATIVE_INFINITY;
    double[] errors = function.errors(some, held);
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
}
