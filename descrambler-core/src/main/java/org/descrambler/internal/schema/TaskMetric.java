package org.descrambler.internal.schema;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Targets;
import org.ejml.data.DMatrixRMaj;

/**
 * How a model's output is scored against its targets. The score is a cross-moment: of the targets
 * with each row's squared error, or for classes with whether it is right and whether it is wrong.
 *
 * @param threshold above which a single output names the second of two classes; NaN for other
 *     outputs
 * @param upper where the targets are two values and not classes, the greater one; otherwise NaN
 * @param squashed whether the outputs are logits of targets that are each 0 or 1, and so go through
 *     a sigmoid first
 */
public record TaskMetric(
    ResolvedReference output,
    ResolvedReference target,
    boolean classified,
    double threshold,
    double upper,
    boolean squashed) {

  /** What the targets call the output's classes or values; none if their order is in doubt. */
  List<String> names(SchemaInference inference, Targets targets) {
    if (!target.classes().isEmpty()) return target.classes();
    if (!Double.isNaN(upper))
      return targets.classes().stream()
          .sorted(Comparator.comparingDouble(Double::parseDouble))
          .toList();
    if (output.axis().size() == 1) return targets.columns();
    return TargetOrder.of(inference, output, targets)
        .filter(order -> order.doubt().isEmpty())
        .map(TargetOrder::columns)
        .orElse(List.of());
  }

  String outputName() {
    return output.quantity().name();
  }

  /** How one output is scored, if the targets fit it. */
  static Optional<TaskMetric> against(SchemaInference inference, Targets targets, String name) {
    ResolvedReference output = inference.output(name, null);
    ResolvedReference target = inference.target(targets, name);
    int size = output.axis().size();
    if (size == 1 && target.classes().size() == 2)
      return Optional.of(
          new TaskMetric(
              output, target, true, inference.givesLogits(output) ? 0 : 0.5, Double.NaN, false));
    if (size != target.axis().size()) return Optional.empty();
    if (size == 1 && target.classes().isEmpty() && targets.classes().size() == 2)
      return Optional.of(
          twoValues(
              inference,
              output,
              target,
              targets.classes().stream().mapToDouble(Double::parseDouble).sorted().toArray()));
    boolean classified = !target.classes().isEmpty() || inference.targetsAreOneHot(target);
    return Optional.of(
        new TaskMetric(
            output,
            target,
            classified,
            Double.NaN,
            Double.NaN,
            !classified
                && size > 1
                && inference.targetsAreFlags(target)
                && inference.givesLogits(output)));
  }

  /** The output may be a probability, a logit, or an estimate of the label itself. */
  private static TaskMetric twoValues(
      SchemaInference inference,
      ResolvedReference output,
      ResolvedReference target,
      double[] labels) {
    DoubleSummaryStatistics given = inference.range(output);
    double gap = labels[1] - labels[0];
    boolean estimate =
        given.getMin() >= labels[0] - gap / 2 && given.getMax() <= labels[1] + gap / 2;
    double threshold = estimate ? labels[0] + gap / 2 : 0;
    return new TaskMetric(
        output,
        target,
        true,
        AxisInference.isProbability(given.getMin()) && AxisInference.isProbability(given.getMax())
            ? 0.5
            : threshold,
        labels[1],
        false);
  }

  /** The score of a batch; NaN if its outputs and targets have different steps. */
  public CrossMoments score(Map<Reference.Kind, SignalTable> rows) {
    return score(
        Matrices.of(requireNonNull(rows.get(Reference.Kind.OUTPUT)).rows()),
        Matrices.of(requireNonNull(rows.get(Reference.Kind.TARGET)).rows()));
  }

  /** The class that an output names. */
  int named(double[] given) {
    return given.length == 1 ? (given[0] > threshold ? 1 : 0) : Matrices.largest(given);
  }

  CrossMoments score(DMatrixRMaj given, DMatrixRMaj wanted) {
    DMatrixRMaj targets =
        classified && wanted.numCols == 1
            ? Matrices.of(wanted.numRows, 2, (i, j) -> (wanted.get(i) == upper) == (j == 1) ? 1 : 0)
            : wanted;
    DMatrixRMaj marks = new DMatrixRMaj(targets.numRows, classified ? 2 : 1);
    for (int i = 0; i < marks.numRows; i++) {
      double mark =
          given.numRows == targets.numRows
              ? mark(Matrices.row(given, i), Matrices.row(targets, i))
              : Double.NaN;
      marks.set(i, 0, mark);
      if (classified) marks.set(i, 1, 1 - mark);
    }
    return CrossMoments.of(targets, marks);
  }

  private double mark(double[] given, double[] wanted) {
    if (!Matrices.finite(given)) return Double.NaN;
    if (classified) return wanted[named(given)];
    double[] answer = squashed ? Vectors.map(given, logit -> 1 / (1 + Math.exp(-logit))) : given;
    double[] error = Matrices.combine(1, answer, -1, wanted);
    return Matrices.dot(error, error);
  }

  /** What a score says; empty if it is not finite, or the targets are values that do not vary. */
  public static Optional<Task> task(CrossMoments score) {
    boolean classes = score.signalMean().length > 1;
    if (!Matrices.finite(score.signalMean())
        || !(classes || IntStream.range(0, score.spread().length).anyMatch(score::varies)))
      return Optional.empty();
    OptionalDouble none = OptionalDouble.empty();
    double mean = score.signalMean()[0];
    if (classes)
      return Optional.of(
          new Task(
              score.count(),
              none,
              OptionalDouble.of(mean),
              Arrays.stream(score.referenceMean()).max(),
              false));
    return Optional.of(
        new Task(
            score.count(),
            OptionalDouble.of(
                1 - mean * (double) score.count() / Arrays.stream(score.spread()).sum()),
            none,
            none,
            CrossMoments.isUneven(score.spread())));
  }
}
