package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Shapley values of networks for which they have a closed form. */
class ExplainerTest {
  @TempDir Path folder;

  /** Σ tanh(xⱼ)·wⱼ, in which a column's value is its own term less that term's mean. */
  private static Mlp additive(int width) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", Matrices.identity(width), null, "tanh"),
            new Mlp.Layer("fc2", Matrices.of(1, width, (i, j) -> j - 1.0), null, "linear")));
  }

  private static Descrambler named(Mlp mlp) {
    List<String> names = IntStream.range(0, mlp.inputs()).mapToObj(j -> "c" + j).toList();
    return ToyFormat.open(mlp).inputAxis(Axis.labels(names)).report(false);
  }

  private static double additiveAmount(DMatrixRMaj background, int column, double value) {
    double[] terms = Vectors.map(Matrices.column(background, column), Math::tanh);
    return (column - 1.0) * (Math.tanh(value) - Vectors.mean(terms));
  }

  /** The definition: a column's mean step, over all orders and all samples of the background. */
  private static double[] byDefinition(Mlp mlp, DMatrixRMaj background, double[] row) {
    int[][] orders = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    double[] amounts = new double[3];
    for (int[] order : orders) {
      DMatrixRMaj mixed = background.copy();
      for (int column : order) {
        double before = Vectors.mean(mlp.output(mixed).data);
        for (int i = 0; i < mixed.numRows; i++) mixed.set(i, column, row[column]);
        amounts[column] += (Vectors.mean(mlp.output(mixed).data) - before) / orders.length;
      }
    }
    return amounts;
  }

  private static double[] amounts(Explanation found) {
    return found.contributions().stream().mapToDouble(Explanation.Contribution::amount).toArray();
  }

  @Test
  void contributionsAreTheMeanStepsOverAllOrders() {
    Mlp mlp = Mlp.random(1, "tanh", 3, 8, 1);
    DMatrixRMaj samples = Mlp.gaussian(40, 3, 2, 5);
    Result result = named(mlp).row(7).run(Mlp.samples(samples));

    Explanation found = result.explanations().orElseThrow().first().get(0);
    assertThat(found.row()).isEqualTo(7);
    assertThat(found.error()).isZero();
    assertThat(found.value()).isCloseTo(mlp.output(samples).get(6), within(1e-12));
    assertThat(found.base()).isCloseTo(Vectors.mean(mlp.output(samples).data), within(1e-12));
    assertThat(amounts(found))
        .containsExactly(byDefinition(mlp, samples, Matrices.row(samples, 6)), within(1e-12));
  }

  @Test
  void sampledContributionsLieWithinTheirErrorAndSumToTheValue() {
    Mlp small = Mlp.random(2, "relu", 3, 8, 1);
    DMatrixRMaj three = small.layers().get(0).weights();
    Mlp wide =
        small.with(
            0,
            small.layers().get(0).with(Matrices.of(8, 20, (i, j) -> j < 3 ? three.get(i, j) : 0)));
    DMatrixRMaj samples = Mlp.gaussian(60, 20, 2, 5);
    DMatrixRMaj used = Matrices.of(60, 3, samples::get);

    try (Explainer explainer = named(wide).explainer(Mlp.samples(samples))) {
      for (int i = 0; i < 10; i++) {
        Explanation found = explainer.explain(Matrices.row(samples, i)).get(0);
        double[] exact = Arrays.copyOf(byDefinition(small, used, Matrices.row(used, i)), 20);
        assertThat(found.error()).isBetween(1e-9, 0.05);
        assertThat(amounts(found)).containsExactly(exact, within(found.error()));
        assertThat(found.base() + Vectors.sum(amounts(found)))
            .isCloseTo(found.value(), within(1e-12));
      }
    }
  }

  @Test
  void aBlockOfASpectrumGetsTheSumOfItsColumns() {
    DMatrixRMaj samples = Mlp.gaussian(30, 64, 1, 3);
    Explanations found =
        ToyFormat.open(additive(64))
            .inputAxis(Axis.ordered("time", 0, 63))
            .row(1)
            .run(Mlp.samples(samples))
            .explanations()
            .orElseThrow();

    double[] expected = new double[32];
    for (int j = 0; j < 64; j++) expected[j / 2] += additiveAmount(samples, j, samples.get(0, j));
    assertThat(amounts(found.first().get(0))).containsExactly(expected, within(1e-9));
    assertThat(found.toString()).contains("32 blocks of neighbours");
  }

  @Test
  void oneExplainerAnswersManyThreadsByNameAndNamesWhatIsWrong() {
    DMatrixRMaj samples = Mlp.gaussian(500, 3, 1, 3);
    Explainer explainer = named(additive(3)).explainer(Mlp.samples(samples));
    DMatrixRMaj background =
        Matrices.rows(
            samples, explainer.background().stream().mapToInt(n -> (int) (n - 1)).toArray());
    assertThat(background.numRows).isEqualTo(100);

    IntStream.range(0, 20)
        .parallel()
        .forEach(
            k ->
                assertThat(
                        explainer
                            .explain(Map.of("c2", k / 10.0, "c1", 5, "c0", 0, "id", "x"))
                            .get(0)
                            .contribution("c2"))
                    .isCloseTo(additiveAmount(background, 2, k / 10.0), within(1e-12)));
    assertThatThrownBy(() -> explainer.explain(Map.of("c0", 1))).hasMessageContaining("c1");
    assertThatThrownBy(() -> explainer.explain(1, 2)).hasMessageContaining("takes 3");
    assertThatThrownBy(() -> explainer.explain(1, 2, Double.NaN)).hasMessageContaining("\"c2\"");
    assertThatThrownBy(() -> explainer.explain(Map.of("c0", 1, "c1", 1, "c2", "high")))
        .hasMessageContaining("high");
    explainer.close();
    assertThatThrownBy(() -> explainer.explain(1, 2, 3)).hasMessageContaining("closed");
  }

  @Test
  void rowsBeyondThoseThatAreListedStillReachTheTable() throws IOException {
    DMatrixRMaj samples = Mlp.gaussian(4, 4, 1, 3);
    DMatrixRMaj rows = Mlp.gaussian(26_000, 4, 1, 4);
    Result result = named(additive(4)).rows(Mlp.samples(rows)).run(Mlp.samples(samples));
    result.save(folder);

    assertThat(result.explanations().orElseThrow().first()).hasSize(25_000);
    List<String> lines = Files.readAllLines(folder.resolve("predictions.csv"));
    assertThat(lines).hasSize(26_001).startsWith("source,row,output,value,base,error,c0,c1,c2,c3");
    String[] last = lines.get(26_000).split(",");
    assertThat(last[last.length - 9]).isEqualTo("26000");
    assertThat(Double.parseDouble(last[last.length - 1]))
        .isCloseTo(additiveAmount(samples, 3, rows.get(25_999, 3)), within(1e-12));
  }

  @Test
  void theSummaryCountsTheLeadingColumnsAndWarnsOnlyOfRowsFarOutside() {
    DMatrixRMaj samples = Matrices.of(20, 4, (i, j) -> i % 2 == 0 ? -1 : 1);
    DMatrixRMaj rows = Matrices.of(10, 4, (i, j) -> j == (i < 7 ? 3 : 0) ? 1 : 0);
    try (Explainer explainer = named(additive(4)).explainer(Mlp.samples(samples))) {
      assertThat(explainer.explain(Mlp.samples(rows)).toString())
          .contains("is that of c3 in 7, of c0 in 3.")
          .doesNotContain("Warning");
      rows.set(4, 1, 9);
      assertThat(explainer.explain(Mlp.samples(rows)).toString())
          .contains("may extrapolate for 1 row", "row 5 of", "c1 = 9 where they have -1 to 1");
    }
  }

  @Test
  void aBackgroundThatOneSampleDominatesIsWarnedOf() {
    Descrambler linear = named(Mlp.random(1, "linear", 3, 4, 1)).row(1);
    DMatrixRMaj samples = Mlp.gaussian(50, 3, 1, 3);
    assertThat(linear.run(Mlp.samples(samples)).explanations().orElseThrow().toString())
        .doesNotContain("dominate");
    samples.set(9, 0, 1e6);
    assertThat(linear.run(Mlp.samples(samples)).explanations().orElseThrow().toString())
        .contains("dominate the background");
  }

  @Test
  void rowsThatCannotBeExplainedAreRefusedWithTheirCause() {
    Descrambler model = named(additive(3));
    SampleSource samples = Mlp.samples(Mlp.gaussian(30, 3, 1, 3));
    assertThatThrownBy(() -> model.row(31).run(samples)).hasMessageContainingAll("31", "30");
    assertThatThrownBy(() -> model.row(0)).hasMessageContaining("from 1");
    assertThatThrownBy(() -> model.row(1).run()).hasMessageContaining("real samples");
    assertThatThrownBy(() -> model.rows(Mlp.samples(Mlp.gaussian(5, 2, 1, 3))).run(samples))
        .isInstanceOf(InputException.class);
    assertThatThrownBy(() -> model.explain(Mlp.samples(Mlp.gaussian(1, 3, 1, 3))))
        .hasMessageContaining("rows(");
  }
}
