package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.ScalarOutput;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/**
 * Tells, by running the model on changed rows, which features a search should try, and how often.
 */
final class FeatureEffects {
  private static final int ROWS = 256;
  private static final int ROWS_OF_A_CATEGORY = 32;

  /** A feature whose effect is under this share of the largest is lost in any network's flaws. */
  private static final double NEGLIGIBLE = 1e-3;

  /**
   * The outputs after a column of numbers was taken from another row, or a category was put in.
   *
   * @param share of the rows that have the category
   */
  private record Trial(Feature feature, DMatrixRMaj outputs, double share) {}

  private final List<Trial> trials = new ArrayList<>();
  private final DMatrixRMaj before;

  /** Takes rows in a random order. */
  FeatureEffects(Perturbations model, int[] rows) {
    Table table = model.table();
    int[] some =
        Arrays.copyOf(rows, Math.min(rows.length, Math.min(ROWS, model.affordable(table.width()))));
    int[] few = Arrays.copyOf(some, Math.min(some.length, ROWS_OF_A_CATEGORY));
    before = Matrices.rows(model.baseline(), some);
    for (Feature feature : Feature.of(table)) {
      int j = feature.index();
      if (feature.code().isEmpty()) {
        trials.add(
            new Trial(
                feature,
                model.run(some, (copy, row) -> row[j] = donor(table, rows, copy + 1, j, row[j])),
                1));
        continue;
      }
      double share =
          Arrays.stream(rows).mapToDouble(row -> feature.valueIn(table, row)).average().orElse(0);
      trials.add(
          new Trial(
              feature,
              model.run(few, (copy, row) -> row[j] = feature.code().getAsDouble()),
              share));
    }
  }

  /** The next value that differs, so that a column that is mostly 0 is tried too. */
  private static double donor(Table table, int[] rows, int from, int column, double own) {
    for (int k = 0; k < rows.length; k++) {
      double value = table.values().get(rows[(from + k) % rows.length], column);
      if (value != own) return value;
    }
    return own;
  }

  /**
   * The features that are not negligible, in the table's order, each with its share of the largest
   * effect.
   */
  Map<Feature, Double> on(ScalarOutput response) {
    Map<Integer, double[]> baselines = new HashMap<>();
    Map<Feature, Double> effects = new LinkedHashMap<>();
    for (Trial trial : trials) {
      double[] own =
          baselines.computeIfAbsent(
              trial.feature().index(), any -> baseline(trial.feature(), response));
      double[] moved = response.in(trial.outputs());
      double change =
          IntStream.range(0, own.length)
              .mapToDouble(i -> Math.abs(moved[i] - own[i]))
              .filter(Double::isFinite)
              .average()
              .orElse(0);
      effects.put(trial.feature(), change * Math.sqrt(trial.share()));
    }
    double largest = Collections.max(effects.values());
    effects.values().removeIf(effect -> effect <= NEGLIGIBLE * largest);
    effects.replaceAll((feature, effect) -> effect / largest);
    return effects;
  }

  /**
   * Categories are compared with the one of the median row, so that those which act like it need no
   * symbol.
   */
  private double[] baseline(Feature feature, ScalarOutput response) {
    if (feature.code().isEmpty()) return response.in(before);
    List<Trial> categories =
        trials.stream()
            .filter(trial -> trial.feature().index() == feature.index())
            .sorted(Comparator.comparingDouble(trial -> Vectors.mean(response.in(trial.outputs()))))
            .toList();
    int median = 0;
    for (double passed = categories.get(0).share();
        passed < 0.5;
        passed += categories.get(median).share()) median++;
    return response.in(categories.get(median).outputs());
  }
}
