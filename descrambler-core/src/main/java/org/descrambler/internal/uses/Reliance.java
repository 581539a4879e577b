package org.descrambler.internal.uses;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.ejml.data.DMatrixRMaj;

/** Finds the classes that rest on a few inputs, as one does that has learned a watermark. */
final class Reliance {
  /**
   * A few inputs are at most one in this many. With fewer inputs than that, any one is a large part
   * of what the model sees.
   */
  private static final int FEW = 64;

  private static final int FEWEST_MEMBERS = 10;
  private static final int MOST_CLASSES = 100;
  private static final int MEDIAN_SAMPLES = 65;

  /** A class that keeps less of its samples rests on the inputs that were taken away. */
  private static final double LOST = 0.5;

  /** Fewer inputs are named if they leave the class at most this much more. */
  private static final double SLACK = 0.1;

  private final ModelFunction function;
  private final Jacobian jacobian;
  private final Labels labels;
  private final int[] predicted;

  /** For each class with enough samples, the median of each input. */
  private final Map<Integer, double[]> typical = new HashMap<>();

  private Reliance(ModelFunction function, Jacobian jacobian, Labels labels) {
    this.function = function;
    this.jacobian = jacobian;
    this.labels = labels;
    predicted = classes(function.baseline());
    SampleTable table = function.table();
    for (int label = 0; label < labels.classes().size(); label++) {
      int[] members = members(label);
      if (members.length < FEWEST_MEMBERS) continue;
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

  static List<Statement> find(ModelFunction function, Jacobian jacobian, Labels labels) {
    int classes = labels.classes().size();
    if (classes == 0
        || classes > MOST_CLASSES
        || labels.inputs().size() < FEW
        || jacobian.bySample().isEmpty()) return List.of();
    Reliance reliance = new Reliance(function, jacobian, labels);
    return IntStream.range(0, classes).mapToObj(reliance::test).flatMap(Optional::stream).toList();
  }

  private static int[] classes(DMatrixRMaj scores) {
    return IntStream.range(0, scores.numRows)
        .map(
            i ->
                scores.numCols == 1
                    ? (scores.get(i) > 0 ? 1 : 0)
                    : Matrices.largest(Matrices.row(scores, i)))
        .toArray();
  }

  /**
   * Ranks the inputs by slope × (value − median of the other classes), and sets the first few to
   * that median.
   */
  private Optional<Statement> test(int label) {
    SampleTable table = function.table();
    double[] own = typical.get(label);
    if (own == null || typical.size() < 2) return Optional.empty();
    int[] members =
        Arrays.stream(members(label))
            .limit(Math.max(FEWEST_MEMBERS, function.affordable(labels.classes().size())))
            .toArray();
    double[] usual = elsewhere(label, own);
    double[] support = new double[table.width()];
    boolean single = function.baseline().numCols == 1;
    for (int place = 0; place < jacobian.samples().length; place++) {
      int sample = jacobian.samples()[place];
      if (predicted[sample] != label) continue;
      double[] slopes = jacobian.slopes(place, single ? 0 : label);
      for (int j = 0; j < support.length; j++)
        support[j] +=
            (single && label == 0 ? -1 : 1)
                * slopes[j]
                * (table.values().unsafe_get(sample, j) - usual[j]);
    }
    int[] ranked = Matrices.fallingOrder(support);
    IntToDoubleFunction kept =
        count -> {
          DMatrixRMaj scores =
              function.run(
                  members,
                  (copy, row) -> {
                    for (int i = 0; i < count; i++) row[ranked[i]] = usual[ranked[i]];
                  });
          return (double) Arrays.stream(classes(scores)).filter(each -> each == label).count()
              / members.length;
        };
    int most = table.width() / FEW;
    double least = kept.applyAsDouble(most);
    if (least >= LOST) return Optional.empty();
    int count =
        Bisection.least(
            1, most, tried -> kept.applyAsDouble(tried) < Math.min(LOST, least + SLACK));
    return Optional.of(
        describe(
            label,
            Arrays.stream(ranked).limit(count).sorted().boxed().toList(),
            kept.applyAsDouble(count)));
  }

  private Statement describe(int label, List<Integer> inputs, double kept) {
    boolean image = labels.inputAxis().grid().isPresent();
    String which = image ? "marked on its tile" : labels.list(inputs);
    String sentence =
        "Class %s rests on %s of the %s %s (%s): with %s as the other classes have %s, %s of its samples keep their class."
            .formatted(
                labels.classes().get(label),
                inputs.size(),
                labels.inputs().size(),
                image ? "pixel values" : "inputs",
                which,
                inputs.size() == 1 ? "that" : "those",
                inputs.size() == 1 ? "it" : "them",
                Decimals.percent(kept));
    return new Statement(
        Statement.Kind.RELIANCE,
        sentence,
        Map.of("class", (double) label, "count", (double) inputs.size(), "kept", kept),
        inputs);
  }
}
