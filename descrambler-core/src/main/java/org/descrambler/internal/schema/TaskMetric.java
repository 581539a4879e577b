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
import org.descrambler.Axis;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.Answer;
import org.descrambler.spi.InputException;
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
  /** Notes why not, if the model cannot be scored. */
  static Optional<TaskMetric> of(Job job, SchemaInference inference, Targets targets) {
    try {
      return Optional.of(settle(job, inference, targets));
    } catch (InputException e) {
      job.note("The model was not scored on the targets. " + e.withFlags());
      return Optional.empty();
    }
  }

  private static TaskMetric settle(Job job, SchemaInference inference, Targets targets) {
    List<String> names = job.network().answers().stream().map(Answer::name).toList();
    if (names.isEmpty())
      throw new InputException("None of its outputs gives real numbers that can be computed.");
    Optional<String> chosen =
        job.settings()
            .criterion
            .reference()
            .filter(own -> own.kind() == Reference.Kind.OUTPUT)
            .map(Reference::name);
    List<TaskMetric> fitting =
        names.stream()
            .sorted(Comparator.comparing(name -> !chosen.equals(Optional.of(name))))
            .flatMap(name -> against(inference, targets, name).stream())
            .toList();
    if (fitting.isEmpty()) {
      ResolvedReference target = inference.target(targets, null);
      throw new InputException(
          "It gives %s values, but the targets have %s%s.",
          inference.output(names.get(0), null).axis().size(),
          target.axis().size(),
          target.classes().isEmpty() ? "" : " classes");
    }
    // Labels that fit an output's classes are hardly meant for an output of one value.
    TaskMetric metric =
        fitting.stream()
            .filter(each -> chosen.equals(Optional.of(each.outputName())))
            .findFirst()
            .or(() -> fitting.stream().filter(TaskMetric::classified).findFirst())
            .orElse(fitting.get(0));
    if (names.size() > 1)
      job.note(
          "The model was scored on its output \"%s\". With the match criterion, --option output=NAME chooses another."
              .formatted(metric.outputName()));
    metric.noteTheOrderOfClasses(job);
    TargetOrder.of(inference, metric.output(), targets)
        .flatMap(TargetOrder::doubt)
        .ifPresent(job::note);
    return metric;
  }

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

  private String outputName() {
    return output.quantity().name();
  }

  /** How one output is scored, if the targets fit it. */
  private static Optional<TaskMetric> against(
      SchemaInference inference, Targets targets, String name) {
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

  private void noteTheOrderOfClasses(Job job) {
    List<String> classes = target.classes();
    Axis given = job.settings().outputAxis;
    boolean known =
        classes.equals(output.axis().labels())
            || classes.equals(
                IntStream.range(0, classes.size()).mapToObj(Integer::toString).toList())
            || (given != null && given.labels().equals(classes));
    if (!known)
      job.note(
          "The model's classes were taken to be the labels in sorted order, from %s to %s. If they are not, list them in a file for --output-axis."
              .formatted(classes.get(0), classes.get(classes.size() - 1)));
  }

  /** The score of a batch; NaN if its outputs and targets have different steps. */
  public CrossMoments score(Map<Reference.Kind, SignalTable> rows) {
    DMatrixRMaj given = Matrices.of(requireNonNull(rows.get(Reference.Kind.OUTPUT)).rows());
    DMatrixRMaj wanted = Matrices.of(requireNonNull(rows.get(Reference.Kind.TARGET)).rows());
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
    if (given.length == 1 && classified) return wanted[given[0] > threshold ? 1 : 0];
    if (classified) return wanted[Matrices.largest(given)];
    double[] answer = squashed ? Vectors.map(given, logit -> 1 / (1 + Math.exp(-logit))) : given;
    double[] error = Matrices.combine(1, answer, -1, wanted);
    return Matrices.dot(error, error);
  }

  /** What a score says; empty if it is not finite, or the targets do not vary. */
  public static Optional<Task> task(CrossMoments score) {
    if (!Matrices.finite(score.signalMean())
        || IntStream.range(0, score.spread().length).noneMatch(score::varies))
      return Optional.empty();
    OptionalDouble none = OptionalDouble.empty();
    double mean = score.signalMean()[0];
    if (score.signalMean().length > 1)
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
