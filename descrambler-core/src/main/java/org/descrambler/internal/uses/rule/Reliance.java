package org.descrambler.internal.uses.rule;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Jacobian;
import org.descrambler.internal.uses.measure.Measurements;
import org.ejml.data.DMatrixRMaj;

/** Finds the classes that rest on a few inputs, as one does that has learned a watermark. */
final class Reliance {
  private static final int MEDIAN_SAMPLES = 65;

  private final Perturbations model;
  private final Jacobian jacobian;

  private final int[] predicted;

  /** For each class with enough samples, the median of each input. */
  private final Map<Integer, double[]> typical = new HashMap<>();

  private Reliance(Perturbations model, Jacobian jacobian) {
    this.model = model;
    this.jacobian = jacobian;

    predicted = model.classesOf(model.baseline());
    Table table = model.table();
    for (int label = 0; label < model.classes().size(); label++) {
      int[] members = members(label);
      if (members.length < Thresholds.FEWEST_MEMBERS) continue;
      int[] some = Arrays.copyOf(members, Math.min(members.length, MEDIAN_SAMPLES));
      typical.put(
          label,
          Vectors.of(
              table.width(),
              j ->
                  Vectors.quantile(
                      Vectors.of(some.length, i -> table.values().unsafe_get(some[i], j)), 0.5)));
    }
  }

  private int[] members(int label) {
    return IntStream.range(0, predicted.length).filter(i -> predicted[i] == label).toArray();
  }

  /**
   * The median of the other classes' medians. Of two middle ones it is the nearer, so that no class
   * is given the mark of another.
   */
  private double[] elsewhere(int label, double[] own) {
    List<double[]> others =
        typical.entrySet().stream()
            .filter(each -> each.getKey() != label)
            .map(Map.Entry::getValue)
            .toList();
    return Vectors.of(
        own.length,
        j -> {
          double[] sorted = others.stream().mapToDouble(other -> other[j]).sorted().toArray();
          return Math.max(
              sorted[(sorted.length - 1) / 2], Math.min(own[j], sorted[sorted.length / 2]));
        });
  }

  static List<Claim> find(Measurements measured) {
    Perturbations model = measured.model();
    int classes = model.classes().size();
    int inputs = model.table().width();
    // Each column of a small table has a verdict of its own.
    if (classes == 0 || (inputs < Thresholds.FEW_INPUTS && model.table().isTabular()))
      return List.of();
    if (inputs < Thresholds.FEW_INPUTS)
      return List.of(notSought(Skipped.Reason.TOO_FEW_INPUTS, Thresholds.FEW_INPUTS, inputs));
    if (classes > Thresholds.MOST_CLASSES)
      return List.of(notSought(Skipped.Reason.TOO_MANY_CLASSES, Thresholds.MOST_CLASSES, classes));
    if (measured.jacobian().ofOwnClass().isEmpty())
      return List.of(notSought(Skipped.Reason.STEP_FUNCTION));
    Reliance reliance = new Reliance(model, measured.jacobian());
    int[] testable = IntStream.range(0, classes).filter(reliance::isTestable).toArray();
    List<Claim> claims = new ArrayList<>();
    for (int label : testable) reliance.test(label).ifPresent(claims::add);
    if (testable.length < classes)
      claims.add(notSought(Skipped.Reason.SMALL_CLASSES, classes - testable.length, classes));
    return claims;
  }

  private static Claim notSought(Skipped.Reason reason, int... numbers) {
    return new Claim.NotSought(Statement.Kind.RELIANCE, reason, numbers);
  }

  /** A class needs enough samples, a slope at one of them, and another class to compare with. */
  private boolean isTestable(int label) {
    return typical.containsKey(label)
        && typical.size() > 1
        && Arrays.stream(jacobian.samples()).anyMatch(sample -> predicted[sample] == label);
  }

  /**
   * Ranks the inputs by slope × (value − median of the other classes), and sets the first few to
   * that median.
   */
  private Optional<Claim> test(int label) {
    Table table = model.table();
    double[] own = requireNonNull(typical.get(label));
    int[] members =
        Arrays.stream(members(label))
            .limit(Math.max(Thresholds.FEWEST_MEMBERS, model.affordable(model.classes().size())))
            .toArray();
    double[] usual = elsewhere(label, own);
    double[] support = new double[table.width()];

    for (int place = 0; place < jacobian.samples().length; place++) {
      int sample = jacobian.samples()[place];
      if (predicted[sample] != label) continue;
      double[] slopes = jacobian.basis().slopes(jacobian.ofOwnClass().get(place));
      for (int j = 0; j < support.length; j++)
        support[j] += slopes[j] * (table.values().unsafe_get(sample, j) - usual[j]);
    }
    int[] ranked = Matrices.fallingOrder(support);
    IntToDoubleFunction kept =
        count -> {
          DMatrixRMaj scores =
              model.run(
                  members,
                  (copy, row) -> {
                    for (int i = 0; i < count; i++) row[ranked[i]] = usual[ranked[i]];
                  });
          return (double)
                  Arrays.stream(model.classesOf(scores)).filter(each -> each == label).count()
              / members.length;
        };
    int most = table.width() / Thresholds.FEW_INPUTS;
    double least = kept.applyAsDouble(most);
    if (least >= Thresholds.LOST) return Optional.empty();
    int count =
        Bisection.least(
            1,
            most,
            tried ->
                kept.applyAsDouble(tried) < Math.min(Thresholds.LOST, least + Thresholds.SLACK));
    return Optional.of(
        new Claim.ClassRests(
            label,
            Arrays.stream(ranked).limit(count).sorted().boxed().toList(),
            kept.applyAsDouble(count)));
  }
}
