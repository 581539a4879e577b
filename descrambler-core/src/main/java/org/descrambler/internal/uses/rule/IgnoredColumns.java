package org.descrambler.internal.uses.rule;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Measurements;
import org.ejml.data.DMatrixRMaj;

/** Finds the columns of a table that a model can do without, by holding them at their medians. */
final class IgnoredColumns {
  private final Perturbations model;
  private final double[] importance;
  private final double[] typical;
  private final int[] samples;

  /** From the least important on. */
  private final int[] candidates;

  private final Map<Integer, Double> tried = new HashMap<>();

  /** Takes the columns that another claim says are in use. */
  IgnoredColumns(Measurements measured, List<Integer> inUse) {
    model = measured.model();
    importance = measured.importance();
    Table table = model.table();
    typical = table.typical();
    samples = model.samples(model.affordable(1));
    candidates =
        Arrays.stream(Matrices.risingOrder(importance))
            .filter(j -> table.deviations()[j] > 0 || table.column(j).isUnread())
            .filter(j -> importance[j] < Thresholds.NEGLIGIBLE && !inUse.contains(j))
            .toArray();
  }

  /**
   * The most columns of negligible importance that can be held still together, while every output
   * keeps its R², and no sample moves by its standard deviation.
   */
  Optional<Claim> find() {
    IntPredicate keeps =
        count -> tried.computeIfAbsent(count, this::keptWithout) >= Thresholds.IGNORED_KEEPS;
    int count =
        candidates.length
            - Bisection.least(
                0, candidates.length, spared -> keeps.test(candidates.length - spared));
    // Columns may cancel, so that fewer of them lose more.
    while (count > 0 && !(standsApart(count) && keeps.test(count))) count--;
    if (count == 0) return Optional.empty();
    int[] before = model.classesOf(Matrices.rows(model.baseline(), samples));
    int[] after = model.classes().isEmpty() ? before : model.classesOf(held(count));
    long same = IntStream.range(0, samples.length).filter(i -> before[i] == after[i]).count();
    return Optional.of(
        new Claim.Ignored(
            Arrays.stream(candidates).limit(count).sorted().boxed().toList(),
            requireNonNull(tried.get(count)),
            same,
            samples.length));
  }

  /** The outputs without the first so many candidates. */
  private DMatrixRMaj held(int count) {
    return model.run(
        samples,
        (copy, row) -> {
          for (int i = 0; i < count; i++) row[candidates[i]] = typical[candidates[i]];
        });
  }

  /** Whether no other column has nearly as little importance as the last of these. */
  private boolean standsApart(int count) {
    double last = importance[candidates[count - 1]];
    return IntStream.range(0, importance.length)
        .filter(j -> importance[j] >= last && importance[j] < Thresholds.IGNORED_GAP * last)
        .allMatch(j -> Arrays.stream(candidates).limit(count).anyMatch(column -> column == j));
  }

  /**
   * The fidelity of the output that suffers most, or −∞ if the columns are decisive for a few
   * samples.
   */
  private double keptWithout(int count) {
    DMatrixRMaj held = held(count);
    double[] deviations = model.deviations();
    for (int i = 0; i < samples.length; i++)
      for (int o = 0; o < held.numCols; o++)
        if (Math.abs(held.get(i, o) - model.baseline().get(samples[i], o)) > deviations[o])
          return Double.NEGATIVE_INFINITY;
    double[] errors = model.errors(samples, held);
    return IntStream.range(0, errors.length)
        .filter(o -> deviations[o] > 0)
        .mapToDouble(
            o ->
                new RSquared(
                        errors[o], samples.length * Math.pow(model.weights()[o] * deviations[o], 2))
                    .value())
        .min()
        .orElseThrow();
  }
}
