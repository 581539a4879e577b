package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TaskTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 5, 8, 3);
  private static final DMatrixRMaj X = Mlp.gaussian(3000, 5, 1, 1);
  private static final DMatrixRMaj Y = MLP.output(X);
  private static final Descrambler MODEL = ToyFormat.open(MLP);

  private static SampleSource labelled(DMatrixRMaj targets) {
    return Samples.withTargets(Mlp.samples(X), Matrices.tensor(targets));
  }

  /** The model's own class for the first 2,400 samples, and another for the rest. */
  private static int label(int sample) {
    return (Matrices.largest(Matrices.row(Y, sample)) + (sample < 2400 ? 0 : 1)) % 3;
  }

  @Test
  void valuesGetRSquaredOverAllSamplesWhateverTheCriterion() {
    DMatrixRMaj targets = Matrices.of(3000, 3, (i, j) -> Y.get(i, j) + (i < 2000 ? 0 : 0.5));
    for (Criterion criterion :
        List.of(Criteria.smoothness(), Criteria.diagonalSum(), Criteria.match())) {
      Task task = MODEL.criterion(criterion).run(labelled(targets)).task().orElseThrow();
      assertThat(task.rSquared().orElseThrow())
          .isCloseTo(InterventionTest.rSquared(targets, Y), within(1e-12));
      assertThat(task.toString()).doesNotContain("Warning");
    }
  }

  @Test
  void classesGetTheirAccuracyInEveryForm() {
    long commonest =
        Collections.max(
            IntStream.range(0, 3000)
                .mapToObj(TaskTest::label)
                .collect(Collectors.groupingBy(label -> label, Collectors.counting()))
                .values());
    List<String> words =
        IntStream.range(0, 3000).mapToObj(i -> List.of("ash", "elm", "oak").get(label(i))).toList();
    for (SampleSource samples :
        List.of(
            labelled(Matrices.of(3000, 1, (i, j) -> label(i))),
            labelled(Matrices.of(3000, 1, (i, j) -> label(i) + 1)),
            labelled(Matrices.of(3000, 3, (i, j) -> label(i) == j ? 1 : 0)),
            Samples.withLabels(Mlp.samples(X), words))) {
      Task task = MODEL.run(samples).task().orElseThrow();
      assertThat(task.accuracy().orElseThrow()).isCloseTo(0.8, within(1e-12));
      assertThat(task.chance().orElseThrow()).isCloseTo(commonest / 3000.0, within(1e-12));
    }
  }

  @Test
  void theOrderOfTextLabelsIsStatedUnlessItIsGiven() {
    List<String> order = List.of("oak", "ash", "elm");
    SampleSource samples =
        Samples.withLabels(
            Mlp.samples(X), IntStream.range(0, 3000).mapToObj(i -> order.get(label(i))).toList());
    assertThat(MODEL.run(samples).notes()).anyMatch(note -> note.contains("sorted order"));
    Result given = MODEL.outputAxis(Axis.labels(order)).run(samples);
    assertThat(given.task().orElseThrow().accuracy().orElseThrow()).isCloseTo(0.8, within(1e-12));
    assertThat(given.notes()).noneMatch(note -> note.contains("sorted order"));
  }

  @ParameterizedTest
  @CsvSource({"sigmoid,0.5", "linear,0"})
  void aSingleOutputNamesOneOfTwoClasses(String activation, double threshold) {
    Mlp mlp = MLP.with(1, new Mlp.Layer("fc2", Mlp.gaussian(1, 8, 1, 2), null, activation));
    DMatrixRMaj output = mlp.output(X);
    Task task =
        ToyFormat.open(mlp)
            .run(
                labelled(
                    Matrices.of(
                        3000, 1, (i, j) -> (output.get(i) > threshold) == (i >= 300) ? 1 : 0)))
            .task()
            .orElseThrow();
    assertThat(task.accuracy().orElseThrow()).isCloseTo(0.9, within(1e-12));
  }

  @Test
  void warnsOfAModelThatIsNoBetterThanAConstant() {
    for (DMatrixRMaj unrelated :
        List.of(Mlp.gaussian(3000, 3, 1, 9), Matrices.of(3000, 1, (i, j) -> i % 3)))
      assertThat(MODEL.run(labelled(unrelated)).task().orElseThrow().toString())
          .contains("no better than a constant answer");
  }

  @Test
  void targetsOfAnotherSizeGetANoteAndNoScore() {
    Result result = MODEL.run(labelled(Mlp.gaussian(3000, 2, 1, 9)));
    assertThat(result.task()).isEmpty();
    assertThat(result.notes())
        .anyMatch(note -> note.contains("It gives 3 values, but the targets have 2"));
  }

  @Test
  void savedMomentsKeepTheScoreAndMergeIt() {
    DMatrixRMaj targets = Matrices.combine(1, Y, 0.3, Mlp.gaussian(3000, 3, 1, 9));
    IntFunction<Moments> part =
        half ->
            MODEL.gather(
                Samples.withTargets(
                    Mlp.samples(Matrices.rows(X, 1500 * half, 1500 * half + 1500)),
                    Matrices.tensor(Matrices.rows(targets, 1500 * half, 1500 * half + 1500))));
    Moments both = Moments.fromBytes(part.apply(0).toBytes()).merge(part.apply(1));
    assertThat(MODEL.solve(both).task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(InterventionTest.rSquared(targets, Y), within(1e-12));
  }

  @ParameterizedTest
  @CsvSource({"sigmoid,0.5,1,2", "linear,0,-1,1", "linear,0,1,2", "tanh,0,-1,1"})
  void anyTwoWholeNumbersAreClassesOfASingleOutput(
      String activation, double threshold, int lower, int upper) {
    Mlp mlp = MLP.with(1, new Mlp.Layer("fc2", Mlp.gaussian(1, 8, 3, 2), null, activation));
    DMatrixRMaj output = mlp.output(X);
    Result result =
        ToyFormat.open(mlp)
            .run(
                labelled(
                    Matrices.of(3000, 1, (i, j) -> output.get(i) > threshold ? upper : lower)));
    assertThat(result.task().orElseThrow().accuracy()).hasValue(1);
    assertThat(result.taps().get(0).fidelity().orElseThrow().agreement())
        .last()
        .satisfies(share -> assertThat(share).isGreaterThan(0.99));
  }

  @Test
  void logitsOfSeveralFlagsAreScoredAsProbabilities() {
    Mlp mlp = MLP.with(1, new Mlp.Layer("fc2", Mlp.gaussian(3, 8, 30, 2), null, "linear"));
    DMatrixRMaj logits = mlp.output(X);
    Task task =
        ToyFormat.open(mlp)
            .run(labelled(Matrices.of(3000, 3, (i, j) -> logits.get(i, j) > 0 ? 1 : 0)))
            .task()
            .orElseThrow();
    assertThat(task.rSquared().orElseThrow()).isBetween(0.95, 1.0);
  }

  @Test
  void aPerfectScoreOnAFewRareSamplesIsNotCalledUnlearned() {
    Task task =
        new Task(300, OptionalDouble.empty(), OptionalDouble.of(1), OptionalDouble.of(0.99), false);
    assertThat(task.toString()).contains("so few samples").doesNotContain("not learned");
  }
}
