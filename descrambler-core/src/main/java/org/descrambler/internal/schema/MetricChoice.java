package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Answer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * Chooses the output that the targets are for, and says what speaks against the way they were
 * paired.
 */
final class MetricChoice {
  private final Job job;
  private final SchemaInference inference;
  private final Targets targets;

  MetricChoice(Job job, SchemaInference inference, Targets targets) {
    this.job = job;
    this.inference = inference;
    this.targets = targets;
  }

  /** Notes why not, if the model cannot be scored. */
  Optional<TaskMetric> metric() {
    try {
      return Optional.of(choose());
    } catch (InputException e) {
      refuseAHeaderAmongTheLabels();
      job.note("The model was not scored on the targets. " + e.withFlags());
      return Optional.empty();
    }
  }

  /**
   * The output that the user chose; or the one with the targets' name; or one that takes them as
   * classes; or the one that scores best.
   */
  private TaskMetric choose() {
    List<String> names = job.network().answers().stream().map(Answer::name).toList();
    if (names.isEmpty())
      throw new InputException("None of its outputs gives real numbers that can be computed.");
    List<TaskMetric> fitting =
        names.stream()
            .flatMap(name -> TaskMetric.against(inference, targets, name).stream())
            // Beside other outputs, the probabilities of classes are not what several columns of
            // values are for.
            .filter(
                metric ->
                    names.size() == 1
                        || metric.classified()
                        || metric.output().axis().labels().isEmpty())
            .toList();
    if (fitting.isEmpty()) {
      ResolvedReference target = inference.target(targets, null);
      int size = target.axis().size();
      throw new InputException(
          "%s gives %s values, but the targets have %s%s.%s",
          names.size() > 1 ? "Its first output" : "It",
          inference.output(names.get(0), null).axis().size(),
          size,
          target.classes().isEmpty() ? "" : size == 1 ? " class" : " classes",
          names.size() > 1 ? " Outputs are scored one at a time, so give the targets of one." : "");
    }
    Optional<String> chosen =
        job.settings()
            .criterion
            .reference()
            .filter(own -> own.kind() == Reference.Kind.OUTPUT)
            .map(Reference::name);
    TaskMetric metric =
        Collections.max(
            fitting,
            Comparator.<TaskMetric, Boolean>comparing(
                    each -> chosen.equals(Optional.of(each.outputName())))
                .thenComparing(each -> targets.columns().equals(List.of(each.outputName())))
                .thenComparing(TaskMetric::classified)
                .thenComparing(this::firstScore));
    answers(metric)
        .ifPresent(first -> Multilabel.refuse(first.given(), first.named(), first.wanted()));
    if (names.size() > 1)
      job.note(
          "The model was scored on its output \"%s\". With the match criterion, --option output=NAME chooses another."
              .formatted(metric.outputName()));
    if (!metric.classified() && inference.mayHideSteps(metric.output()))
      job.note(
          "The output has as many values as there are steps, and all were scored. If it has one for each step, give it a last axis of length 1, so that padded steps are skipped.");
    noteTheOrderOfClasses(metric);
    return metric;
  }

  private DMatrixRMaj wanted(TaskMetric metric) {
    Tensor coded =
        new TargetCoding(targets.classes(), metric.target().classes())
            .apply(Matrices.tensor(inference.uncoded(metric.target())));
    return Matrices.of(
        coded.reshape(coded.size() / metric.target().axis().size(), metric.target().axis().size()));
  }

  /** On the first samples. */
  private double firstScore(TaskMetric metric) {
    return TaskMetric.task(metric.score(inference.values(metric.output()), wanted(metric)))
        .map(task -> task.accuracy().orElseGet(() -> task.rSquared().orElseThrow()))
        .orElse(Double.NEGATIVE_INFINITY);
  }

  /**
   * Why the score may wrong the model, if another order of the classes or of the columns would suit
   * it better.
   */
  Optional<String> doubt(TaskMetric metric) {
    if (!metric.classified() || metric.target().classes().isEmpty())
      return TargetOrder.of(inference, metric.output(), targets).flatMap(TargetOrder::doubt);
    return answers(metric)
        .flatMap(
            first -> ClassOrder.doubt(first.named(), first.wanted(), metric.target().classes()));
  }

  /** On the first samples: the outputs, the class that they name, and that of the target. */
  private record Answers(DMatrixRMaj given, int[] named, int[] wanted) {}

  /** Empty unless the targets are labels, with one for each row of the output. */
  private Optional<Answers> answers(TaskMetric metric) {
    if (!metric.classified() || metric.target().classes().isEmpty()) return Optional.empty();
    DMatrixRMaj given = inference.values(metric.output());
    DMatrixRMaj wanted = wanted(metric);
    if (given.numRows != wanted.numRows) return Optional.empty();
    return Optional.of(
        new Answers(
            given,
            IntStream.range(0, given.numRows)
                .map(i -> metric.named(Matrices.row(given, i)))
                .toArray(),
            IntStream.range(0, given.numRows)
                .map(i -> Matrices.largest(Matrices.row(wanted, i)))
                .toArray()));
  }

  private void noteTheOrderOfClasses(TaskMetric metric) {
    List<String> classes = metric.target().classes();
    Axis given = job.settings().outputAxis;
    boolean known =
        classes.equals(metric.output().axis().labels())
            || classes.equals(
                IntStream.range(0, classes.size()).mapToObj(Integer::toString).toList())
            || (given != null && given.labels().equals(classes));
    if (known) return;
    boolean sorted =
        classes.equals(classes.stream().sorted().toList())
            || classes.stream().allMatch(label -> label.matches("-?\\d+"));
    job.note(
        "The model's classes were taken to be the labels in %s, from %s to %s. If they are not, list them in a file for --output-axis."
            .formatted(
                sorted ? "sorted order" : "the order of their categories",
                classes.get(0),
                classes.get(classes.size() - 1)));
  }

  /**
   * A list that lacks a row and has a header is as long as the samples, so only the model's number
   * of classes shows it.
   */
  private void refuseAHeaderAmongTheLabels() {
    if (targets.classes().isEmpty()
        || !targets.columns().isEmpty()
        || job.network().answers().size() != 1) return;
    double[] codes = inference.targets(1).data;
    String first = targets.classes().get((int) codes[0]);
    int classes = Math.max(2, inference.output(null, null).axis().size());
    if (targets.classes().size() == classes + 1
        && !first.matches("-?\\d+")
        && Arrays.stream(codes).filter(code -> code == codes[0]).count() == 1)
      throw new InputException(
          "The targets have one class more than the model, and their first row, \"%s\", looks like a header. Without it they are one row short. Give a label for each sample.",
          first);
  }
}
