package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Targets;
import org.ejml.data.DMatrixRMaj;

/**
 * How a model's output is scored against its targets. The score is a cross-moment: of the targets
 * with each row's squared error, or for classes with whether it is right and whether it is wrong.
 *
 * @param upper where the targets are two values and not classes, the greater one; otherwise NaN
 * @param squashed whether the outputs are logits of targets that are each 0 or 1, and so go through
 *     a sigmoid first
 */
public record TaskMetric(
    ResolvedReference output,
    ResolvedReference target,
    OutputInfo info,
    double upper,
    boolean squashed) {
  /** How one output is scored, if the targets fit it. */
  static Optional<TaskMetric> against(SchemaInference inference, Targets targets, Answer answer) {
    ResolvedReference output = inference.output(answer.name(), null);
    ResolvedReference target = inference.target(targets, answer.name());
    DMatrixRMaj given = inference.values(output);
    int size = output.axis().size();
    List<String> classes = target.classes().isEmpty() ? targets.classes() : target.classes();
    if (answer.kind() == Answer.Kind.LABEL)
      return size == 1 && !classes.isEmpty()
          ? Optional.of(ofLabels(output, target, OutputInfo.ofLabels(answer, given, classes)))
          : Optional.empty();
    if (size == 1 && classes.size() == 2)
      return Optional.of(ofTwoClasses(inference, targets, output, target));
    if (size != target.axis().size()) return Optional.empty();
    if (!target.classes().isEmpty() || inference.targetsAreOneHot(target)) {
      List<String> labels = target.classes().isEmpty() ? targets.columns() : classes;
      return Optional.of(
          new TaskMetric(
              output, target, OutputInfo.ofClasses(answer, given, labels), Double.NaN, false));
    }
    boolean squashed =
        size > 1
            && inference.targetsAreFlags(target)
            && Arrays.stream(given.data).anyMatch(value -> value < -0.5 || value > 1.5);
    return Optional.of(
        new TaskMetric(
            output, target, OutputInfo.ofValues(answer, targets.columns()), Double.NaN, squashed));
  }

  private static TaskMetric ofLabels(
      ResolvedReference output, ResolvedReference target, OutputInfo info) {
    Quantity classes =
        new Quantity(Reference.Kind.TARGET, "target", Axis.labels(info.labels()), target.perStep());
    return new TaskMetric(
        output, new ResolvedReference(classes, info.labels()), info, Double.NaN, false);
  }

  private static TaskMetric ofTwoClasses(
      SchemaInference inference,
      Targets targets,
      ResolvedReference output,
      ResolvedReference target) {
    boolean values = target.classes().isEmpty();
    List<String> labels =
        values
            ? targets.classes().stream()
                .sorted(Comparator.comparingDouble(Double::parseDouble))
                .toList()
            : target.classes();
    double[] second =
        Vectors.map(
            inference.uncoded(target).data,
            code -> targets.classes().get((int) code).equals(labels.get(1)) ? 1 : 0);
    OutputInfo info =
        OutputInfo.ofTwoClasses(inference.answer(output), inference.values(output), labels, second);
    return new TaskMetric(
        output, target, info, values ? Double.parseDouble(labels.get(1)) : Double.NaN, false);
  }

  public boolean classified() {
    return info.hasClasses();
  }

  /** The score of some rows; NaN if their outputs and targets have different steps. */
  public CrossMoments score(DMatrixRMaj given, DMatrixRMaj wanted) {
    DMatrixRMaj targets =
        classified() && wanted.numCols == 1
            ? Matrices.of(wanted.numRows, 2, (i, j) -> (wanted.get(i) == upper) == (j == 1) ? 1 : 0)
            : wanted;
    DMatrixRMaj marks = new DMatrixRMaj(targets.numRows, classified() ? 2 : 1);
    for (int i = 0; i < marks.numRows; i++) {
      double mark =
          given.numRows == targets.numRows
              ? mark(Matrices.row(given, i), Matrices.row(targets, i))
              : Double.NaN;
      marks.set(i, 0, mark);
      if (classified()) marks.set(i, 1, 1 - mark);
    }
    return CrossMoments.of(targets, marks);
  }

  private double mark(double[] given, double[] wanted) {
    if (!Matrices.finite(given)) return Double.NaN;
    if (classified()) return info.classOf(given) < 0 ? 0 : wanted[info.classOf(given)];
    return compare(given, wanted).error();
  }

  /**
   * A prediction beside its target. A class is given by its index.
   *
   * @param error by which rows are ranked: the squared error, or how sure the model was of a wrong
   *     class
   */
  public record Compared(double[] predicted, double[] measured, double error) {}

  public Compared compare(double[] given, double[] wanted) {
    if (!classified()) {
      double[] predicted = squashed ? Vectors.map(given, Vectors::sigmoid) : given;
      return new Compared(predicted, wanted, RSquared.error(wanted, predicted));
    }
    int named = info.classOf(given);
    int right = wanted.length > 1 ? Matrices.largest(wanted) : wanted[0] == upper ? 1 : 0;
    double margin =
        given.length > 1 ? given[named] - given[right] : Math.abs(given[0] - info.threshold());
    double sureness =
        info.kind() == OutputInfo.Kind.LABEL ? 1 : Math.max(margin, Double.MIN_NORMAL);
    return new Compared(new double[] {named}, new double[] {right}, named == right ? 0 : sureness);
  }

  /** What a score says; empty if it is not finite, or the targets are values that do not vary. */
  public static Optional<Task> task(CrossMoments score) {
    return task(score, OptionalDouble.empty());
  }

  /** The same with the median relative error, which no sum can give. */
  public static Optional<Task> task(CrossMoments score, OptionalDouble medianRelativeError) {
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
                new RSquared(mean * (double) score.count(), Vectors.sum(score.spread())).value()),
            none,
            none,
            RSquared.isUneven(score.spread()),
            OptionalDouble.of(Math.sqrt(mean / score.spread().length)),
            medianRelativeError));
  }
}
