package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.Job;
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
 */
record Scoring(Referent output, Referent target, boolean classified, double threshold) {
  /** Notes why not, if the model cannot be scored. */
  static Optional<Scoring> of(Job job, Head head, Targets targets) {
    try {
      return Optional.of(settle(job, head, targets));
    } catch (InputException e) {
      job.note("The model was not scored on the targets. " + e.getMessage());
      return Optional.empty();
    }
  }

  private static Scoring settle(Job job, Head head, Targets targets) {
    Referent target = head.target(targets);
    int wanted = target.axis().size();
    boolean binary = targets.classes().equals(List.of("0", "1")) || target.classes().size() == 2;
    Optional<String> chosen =
        job.settings()
            .criterion
            .reference()
            .filter(own -> own.kind() == Reference.Kind.OUTPUT)
            .map(Reference::name);
    List<String> names =
        job.network().answers().stream()
            .map(Answer::name)
            .sorted(Comparator.comparing(name -> !chosen.equals(Optional.of(name))))
            .toList();
    if (names.isEmpty())
      throw new InputException("None of its outputs gives real numbers that can be computed.");
    List<Referent> outputs = names.stream().map(name -> head.output(name, null)).toList();
    Referent output =
        outputs.stream()
            .filter(each -> each.axis().size() == wanted || (binary && each.axis().size() == 1))
            .findFirst()
            .orElseThrow(
                () ->
                    new InputException(
                        "It gives %s values, but the targets have %s%s."
                            .formatted(
                                outputs.get(0).axis().size(),
                                wanted,
                                target.classes().isEmpty() ? "" : " classes")));
    boolean single = binary && output.axis().size() == 1;
    boolean known =
        target.classes().equals(output.axis().labels())
            || target
                .classes()
                .equals(IntStream.range(0, wanted).mapToObj(Integer::toString).toList());
    Axis given = job.settings().outputAxis;
    if (!target.classes().isEmpty()
        && !known
        && (given == null || !given.labels().equals(target.classes())))
      job.note(
          "The model's classes were taken to be the labels in sorted order, from %s to %s. If they are not, list them in a file for --output-axis."
              .formatted(target.classes().get(0), target.classes().get(wanted - 1)));
    if (single) return new Scoring(output, target, true, head.givesLogits(output) ? 0 : 0.5);
    return new Scoring(
        output, target, !target.classes().isEmpty() || head.targetsAreOneHot(target), Double.NaN);
  }

  /** The score of a batch; NaN if its outputs and targets have different steps. */
  CrossMoments score(Map<Reference.Kind, Table> rows) {
    DMatrixRMaj given = Matrices.of(requireNonNull(rows.get(Reference.Kind.OUTPUT)).rows());
    DMatrixRMaj wanted = Matrices.of(requireNonNull(rows.get(Reference.Kind.TARGET)).rows());
    DMatrixRMaj targets =
        classified && wanted.numCols == 1
            ? Matrices.of(wanted.numRows, 2, (i, j) -> wanted.get(i) == j ? 1 : 0)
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
    double[] error = Matrices.combine(1, given, -1, wanted);
    return Matrices.dot(error, error);
  }

  /** What a score says; empty if it is not finite, or the targets do not vary. */
  static Optional<Task> task(CrossMoments score) {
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
              Arrays.stream(score.referenceMean()).max()));
    return Optional.of(
        new Task(
            score.count(),
            OptionalDouble.of(
                1 - mean * (double) score.count() / Arrays.stream(score.spread()).sum()),
            none,
            none));
  }
}
