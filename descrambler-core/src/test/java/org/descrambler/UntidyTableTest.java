package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import org.descrambler.ColumnUse.Verdict;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

/** Known functions on tables with stray cells, heavy tails, rare values and correlated columns. */
class UntidyTableTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d");

  private static Mlp network(double[][] first, double[] bias, String activation, double... second) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", new DMatrixRMaj(first), bias, activation),
            new Mlp.Layer("fc2", new DMatrixRMaj(new double[][] {second}), null, "linear")));
  }

  private static Mlp linear(double... weights) {
    return network(Matrices.identity(4).get2DData(), null, "linear", weights);
  }

  private static Descrambler open(Mlp mlp) {
    return ToyFormat.open(mlp).inputAxis(Axis.labels(NAMES));
  }

  private static Uses uses(Mlp mlp, DMatrixRMaj x) {
    return open(mlp).explain(Mlp.samples(x)).uses().orElseThrow();
  }

  private static DMatrixRMaj normal(int rows) {
    return Mlp.gaussian(rows, 4, 1, 7);
  }

  private static void assertVerdicts(Uses uses, Verdict... verdicts) {
    assertThat(uses.columns()).extracting(ColumnUse::verdict).containsExactly(verdicts);
  }

  @Test
  void aStrayCellIsNamedAndHidesNoColumn() {
    DMatrixRMaj x = normal(500);
    x.set(17, 2, -9999);
    Uses uses = uses(linear(3, 2, 1, 0), x);
    assertThat(uses.sentences().get(0)).contains("row 18 (c = -9999)", "measured without it");
    assertVerdicts(uses, Verdict.USED, Verdict.USED, Verdict.USED, Verdict.IGNORED);
    assertThat(uses.importance())
        .containsExactly(new double[] {9 / 14.0, 4 / 14.0, 1 / 14.0, 0}, within(0.05));
    assertThat(uses.column("c").largestEffect()).isCloseTo(9999, within(5.0));
  }

  @Test
  void strayCellsOfALongTableAreAllCounted() {
    DMatrixRMaj x = normal(12000);
    for (int k = 1; k <= 7; k++) x.set(1500 * k, 1, -999);
    assertThat(uses(linear(1, 1, 0, 0), x).sentences().get(0))
        .contains(": 7 of the 12000 rows", "without them");
  }

  @Test
  void aMistypedTargetIsNamed() {
    DMatrixRMaj x = normal(300);
    DMatrixRMaj y = Matrices.of(300, 1, (i, j) -> i == 76 ? 500 : x.get(i, 0));
    assertThat(
            open(linear(1, 0.1, 0, 0))
                .explain(Samples.withTargets(Mlp.samples(x), Matrices.tensor(y)))
                .describeTask()
                .orElseThrow())
        .contains("row 77 holds over 99% of the squared error");
  }

  @Test
  void aRowOfTotalsMakesNoColumnsCollinear() {
    DMatrixRMaj x = normal(300);
    for (int j = 2; j < 4; j++) x.set(299, j, 5000);
    assertThat(uses(linear(1, 1, 1, -1), x).findings())
        .extracting(Statement::kind)
        .doesNotContain(Statement.Kind.COLLINEAR);
  }

  @Test
  void aHeavyTailIsMeasuredByRanks() {
    DMatrixRMaj x = normal(800);
    for (int i = 0; i < x.numRows; i++) x.set(i, 0, Math.exp(2.5 * x.get(i, 0)));
    Uses uses = uses(linear(1, 2, 0, 0), x);
    assertThat(uses.onRanks()).isTrue();
    assertVerdicts(uses, Verdict.USED, Verdict.USED, Verdict.IGNORED, Verdict.IGNORED);
    assertThat(uses.column("b").importance()).isGreaterThan(0.2);
    assertThat(uses(linear(1, 2, 0, 0), normal(800)).onRanks()).isFalse();
  }

  @Test
  void forbiddingAColumnPassesOnlyWhereItIsShownToBeIgnored() {
    DMatrixRMaj x = normal(20000);
    for (int i = 0; i < x.numRows; i++) {
      x.set(i, 1, i == 12345 ? 1 : 0);
      x.set(i, 2, 5);
    }
    Descrambler model = open(linear(1, 10, 0, 0));
    Result result = model.explain(Mlp.samples(x));
    result.requireIgnored("d");
    assertThat(result.uses().orElseThrow().toString())
        .contains("uses b, which seldom matters", "by up to 10.");
    assertThat(result.uses().orElseThrow().column("b").largestEffect()).isCloseTo(10, within(1e-6));
    assertThatThrownBy(() -> result.requireIgnored("d", "b"))
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("b is \"used\"");
    assertThatThrownBy(() -> result.requireIgnored("c"))
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("c is \"unknown\"");
    assertThatThrownBy(() -> result.requireIgnored("D")).hasMessageContaining("no column \"D\"");
    assertThatThrownBy(() -> model.run(Mlp.samples(normal(50))).requireIgnored("d"))
        .isInstanceOf(AssertionError.class);
    assertThatThrownBy(() -> model.explain(Mlp.samples(normal(5))).requireIgnored("d"))
        .isInstanceOf(AssertionError.class);
  }

  @Test
  void aCorrelatedPairThatCancelsIsChangedTogether() {
    DMatrixRMaj x = normal(600);
    for (int i = 0; i < x.numRows; i++) x.set(i, 1, x.get(i, 0) + 0.02 * x.get(i, 1));
    Uses uses = uses(linear(10, -10, 1, 0), x);
    assertThat(uses.toString()).contains("a and b correlate 0.999");
    assertThat(uses.column("c").importance()).isCloseTo(1 / 1.04, within(0.03));
  }

  @Test
  void theStandardErrorCoversHowFarSharesLieFromTheirValues() {
    double[] ratios =
        Vectors.of(
            12,
            seed -> {
              DMatrixRMaj x = Mlp.gaussian(400, 4, 1, seed);
              double[] variances =
                  Vectors.of(2, j -> Math.pow(Vectors.deviation(Matrices.column(x, j)), 2));
              ColumnUse a = uses(linear(1, 1, 0, 0), x).column("a");
              return (a.importance() - variances[0] / Vectors.sum(variances)) / a.error();
            });
    assertThat(Math.sqrt(Matrices.dot(ratios, ratios) / ratios.length)).isBetween(0.4, 2.0);
  }

  /** |a + b| + c. */
  @Test
  void onlyThePairThatInteractsIsNamedAndDrawn() {
    Mlp mlp =
        network(
            new double[][] {{1, 1, 0, 0}, {-1, -1, 0, 0}, {0, 0, 1, 0}, {0, 0, -1, 0}},
            null,
            "relu",
            1,
            1,
            1,
            -1);
    List<Interaction> found = uses(mlp, normal(1000)).interactions();
    assertThat(found).hasSize(1);
    assertThat(found.get(0).inputs()).containsExactlyInAnyOrder("a", "b");
    List<double[]> curves = List.copyOf(found.get(0).curves().outputs().values());
    assertThat(curves.get(0)[0] - curves.get(3)[0]).isGreaterThan(1.5);
    assertThat(uses(linear(1, 2, 3, 4), normal(1000)).interactions()).isEmpty();
  }

  @Test
  void aDirectionSaysOnHowManySamplesItHolds() {
    double[][] first = {{1, 0, 0, 0}, {0, 200, 0, 0}, {0, 200, 0, 0}};
    Uses uses = uses(network(first, new double[] {-1.28, 0, -1}, "relu", 3, 1, -1), normal(1000));
    long above = Arrays.stream(Matrices.column(normal(1000), 0)).filter(a -> a > 1.28).count();
    String percent =
        uses.toString()
            .replaceAll("(?s).*rises with a on (\\d+)% of the samples, and never falls.*", "$1");
    assertThat(Double.parseDouble(percent)).isCloseTo(above / 10.0, within(1.5));
    assertThat(uses.toString())
        .contains("rises with b only in steep steps")
        .doesNotContain("nearly all");
  }

  @Test
  void aFormulaMustGainOverTheBestColumnAndRisesWithTheOutput() {
    assertThat(uses(linear(-2, -1, 0, 0), normal(500)).variables())
        .extracting(Variable::toString)
        .containsExactly("−2 a − b");
    Mlp nearlyOne =
        network(
            new double[][] {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, -1, 0, 0}},
            new double[] {9, 0, 0},
            "relu",
            1,
            0.2,
            0.2);
    Uses uses = uses(nearlyOne, normal(500));
    assertThat(uses.variables()).isEmpty();
    // Holding b at 0 loses the mean of (0.2 b)², which is 0.04.
    assertThat(uses.toString()).contains("Run on a alone, the model keeps R² 0.96");
  }

  @Test
  void aGoodRSquaredThatHidesABadFitIsSaidWithTheWorstRows() {
    DMatrixRMaj x = normal(500);
    for (int i = 0; i < x.numRows; i++) x.set(i, 0, Math.exp(3 * x.get(i, 0)));
    DMatrixRMaj y = Matrices.of(500, 1, (i, j) -> x.get(i, 0));
    Result result =
        open(linear(1, 1, 0, 0)).explain(Samples.withTargets(Mlp.samples(x), Matrices.tensor(y)));
    double[] errors = Matrices.column(x, 1);
    assertThat(result.task().orElseThrow().rmse().orElseThrow())
        .isCloseTo(Math.sqrt(Matrices.dot(errors, errors) / 500), within(1e-4));
    assertThat(result.residuals().orElseThrow().worst().get(0).number())
        .isEqualTo(1 + Matrices.largest(Vectors.map(errors, Math::abs)));
    assertThat(result.describeTask().orElseThrow())
        .contains("bad on most rows", "predictions are negative");
    Result exact =
        open(linear(1, 0, 0, 0)).explain(Samples.withTargets(Mlp.samples(x), Matrices.tensor(y)));
    assertThat(exact.describeTask().orElseThrow()).doesNotContain("Warning");
  }
}
