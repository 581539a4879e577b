package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Answer;
import org.descrambler.spi.InputException;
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

  /** What the output with the targets' name is, where they cannot score it. */
  Optional<OutputInfo> unscored() {
    return byName()
        .flatMap(
            answer ->
                ReferenceResolver.attempt(
                    () ->
                        OutputInfo.of(
                            answer,
                            inference.values(inference.output(answer.name(), null)),
                            List.of()),
                    null));
  }

  /** The output that has the name of the targets' only column. */
  private Optional<Answer> byName() {
    return ModelEvaluator.answers(job.network()).stream()
        .filter(
            answer ->
                targets.columns().equals(List.of(answer.key()))
                    || targets.columns().equals(List.of(answer.name())))
        .findFirst();
  }

  /**
   * The output with the targets' name; or the one that the user chose; or one that takes them as
   * classes; or the one that scores best.
   */
  private TaskMetric choose() {
    List<Answer> answers = ModelEvaluator.answers(job.network());
    if (answers.isEmpty())
      throw new InputException("None of its outputs gives numbers that can be computed.");
    int real = job.network().answers().size();
    List<TaskMetric> fitting =
        answers.stream()
            .flatMap(answer -> TaskMetric.against(inference, targets, answer).stream())
            // Beside other outputs, the probabilities of classes are not what several columns of
            // values are for.
            .filter(
                metric ->
                    real == 1 || metric.classified() || metric.output().axis().labels().isEmpty())
            .toList();
    Optional<String> chosen =
        job.settings().chosenOutput().map(name -> inference.output(name, null).quantity().name());
    Optional<String> meant =
        byName()
            .map(Answer::name)
            .or(
                () ->
                    chosen.filter(
                        name ->
                            fitting.stream().anyMatch(each -> each.info().name().equals(name))));
    TaskMetric best =
        fitting.stream()
            .filter(each -> meant.stream().allMatch(each.info().name()::equals))
            .max(Comparator.comparing(TaskMetric::classified).thenComparing(this::firstScore))
            .orElseThrow(() -> misfit(meant.orElse(answers.get(0).name()), real > 1));
    TaskMetric metric =
        fitting.stream().filter(each -> isBehind(each, best)).findFirst().orElse(best);
    answers(metric)
        .ifPresent(first -> Multilabel.refuse(first.given(), first.named(), first.wanted()));
    if (real > 1 || (real == 1 && job.network().integerAnswers().contains(metric.info().answer())))
      job.note(
          "The model was scored on its output \"%s\". With the match criterion, --option output=NAME chooses another."
              .formatted(metric.info().answer().key()));
    if (!metric.classified() && inference.mayHideSteps(metric.output()))
      job.note(
          "The output has as many values as there are steps, and all were scored. If it has one for each step, give it a last axis of length 1, so that padded steps are skipped.");
    noteTheOrderOfClasses(metric);
    return metric;
  }

  private InputException misfit(String output, boolean several) {
    ResolvedReference target = inference.target(targets, output);
    ResolvedReference given = inference.output(output, null);
    int size = target.axis().size();
    return new InputException(
        "%s gives %s, but the targets have %s%s.%s",
        several ? "Its output \"%s\"".formatted(inference.answer(given).key()) : "It",
        inference.answer(given).kind() == Answer.Kind.LABEL
            ? "class labels"
            : given.axis().size() + " values",
        size,
        target.classes().isEmpty() ? "" : size == 1 ? " class" : " classes",
        several ? " Outputs are scored one at a time, so give the targets of one." : "");
  }

  /**
   * Whether a label only repeats some scores, which tell more. A classifier's own calibrated scores
   * may name another class near a boundary.
   */
  private boolean isBehind(TaskMetric scores, TaskMetric label) {
    if (label.info().kind() != OutputInfo.Kind.LABEL
        || scores.info().kind() == OutputInfo.Kind.LABEL
        || !scores.classified()) return false;
    int[] ours = named(scores);
    int[] theirs = named(label);
    long differing =
        IntStream.range(0, ours.length)
            .filter(i -> i >= theirs.length || ours[i] != theirs[i])
            .count();
    return differing <= (scores.info().answer().labels().isEmpty() ? 0 : ours.length / 10);
  }

  /** The class that the output names for each of the first samples. */
  private int[] named(TaskMetric metric) {
    DMatrixRMaj given = inference.values(metric.output());
    return IntStream.range(0, given.numRows)
        .map(i -> metric.info().classOf(Matrices.row(given, i)))
        .toArray();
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
    int[] named = named(metric);
    if (given.numRows != wanted.numRows || Arrays.stream(named).anyMatch(label -> label < 0))
      return Optional.empty();
    return Optional.of(
        new Answers(
            given,
            named,
            IntStream.range(0, given.numRows)
                .map(i -> Matrices.largest(Matrices.row(wanted, i)))
                .toArray()));
  }

  private void noteTheOrderOfClasses(TaskMetric metric) {
    List<String> classes = metric.target().classes();
    Axis given = job.settings().outputAxis;
    boolean known =
        (metric.info().kind() == OutputInfo.Kind.LABEL && OutputInfo.areIntegers(classes))
            || classes.equals(metric.output().axis().labels())
            || classes.equals(
                IntStream.range(0, classes.size()).mapToObj(Integer::toString).toList())
            || (given != null && given.labels().equals(classes));
    if (known) return;
    boolean sorted =
        classes.equals(classes.stream().sorted().toList()) || OutputInfo.areIntegers(classes);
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
