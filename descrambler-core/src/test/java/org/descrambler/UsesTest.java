package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Networks that are built to use certain inputs in certain ways. */
class UsesTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d", "e");
  private static final DMatrixRMaj X = Mlp.gaussian(600, 5, 1, 1);

  private static Mlp network(double[][] first, String activation, double[]... second) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", new DMatrixRMaj(first), null, activation),
            new Mlp.Layer("fc2", new DMatrixRMaj(second), null, "linear")));
  }

  /** |a + b| + 2 max(0, c − 2 d). */
  private static final Mlp RIDGES =
      network(
          new double[][] {{1, 1, 0, 0, 0}, {-1, -1, 0, 0, 0}, {0, 0, 1, -2, 0}},
          "relu",
          new double[] {1, 1, 2});

  /** |a| + |b| + |c|. */
  private static final Mlp SEPARATE =
      network(
          new double[][] {
            {1, 0, 0, 0, 0},
            {-1, 0, 0, 0, 0},
            {0, 1, 0, 0, 0},
            {0, -1, 0, 0, 0},
            {0, 0, 1, 0, 0},
            {0, 0, -1, 0, 0}
          },
          "relu",
          new double[] {1, 1, 1, 1, 1, 1});

  private static Result explain(Mlp mlp, DMatrixRMaj x) {
    return ToyFormat.open(mlp)
        .inputAxis(x.numCols == 5 ? Axis.labels(NAMES) : Axis.unordered())
        .explain(Mlp.samples(x));
  }

  private static Uses uses(Mlp mlp, DMatrixRMaj x) {
    return explain(mlp, x).uses().orElseThrow();
  }

  private static List<Statement> findings(Uses uses, Statement.Kind kind) {
    return uses.findings().stream().filter(finding -> finding.kind() == kind).toList();
  }

  /** W₂ diag(mean tanh′) W₁. */
  private static DMatrixRMaj meanJacobian(Mlp mlp, DMatrixRMaj x) {
    DMatrixRMaj hidden = mlp.input(1, x);
    double[] slopes =
        Vectors.of(
            hidden.numCols,
            j -> Vectors.mean(Vectors.map(Matrices.column(hidden, j), h -> 1 - h * h)));
    return Mlp.times(
        Mlp.times(mlp.layers().get(1).weights(), CommonOps_DDRM.diag(slopes)),
        mlp.layers().get(0).weights());
  }

  /** A table, a wide input behind a narrow layer, and one behind a wide layer. */
  @ParameterizedTest
  @CsvSource({"6,9", "300,12", "300,160"})
  void theResponseIsTheMeanJacobianEvenForAConstantInput(int inputs, int width) {
    Mlp mlp = Mlp.random(2, "tanh", inputs, width, 3);
    DMatrixRMaj x = Mlp.gaussian(60, inputs, 1, 3);
    for (int i = 0; i < x.numRows; i++) x.set(i, 1, 0.5);
    DMatrixRMaj expected = meanJacobian(mlp, x);
    Uses uses = uses(mlp, x);
    assertThat(Mlp.distance(uses.response(), expected))
        .isLessThan(2e-3 * CommonOps_DDRM.elementMaxAbs(expected));
    assertThat(uses.importance()[1]).isZero();
    assertThat(Vectors.sum(uses.importance())).isCloseTo(1, within(1e-12));
  }

  @Test
  void inputsTooManyToMoveOneByOneAreMovedInBlocksAndTheMethodSaysSo() {
    Mlp mlp =
        new Mlp(
            List.of(
                new Mlp.Layer(
                    "fc1", Matrices.of(2, 4096, (i, j) -> j < 2048 ? 0.01 : -0.02), null, "linear"),
                new Mlp.Layer("fc2", Matrices.identity(2), null, "linear"),
                new Mlp.Layer("fc3", new DMatrixRMaj(new double[][] {{1, 0}}), null, "linear")));
    // The first layer is not tapped, so its row space is not at hand.
    Uses uses =
        ToyFormat.open(mlp)
            .layer(2)
            .explain(Mlp.samples(Mlp.gaussian(10, 4096, 1, 1)))
            .uses()
            .orElseThrow();
    assertThat(uses.method()).contains("2048 blocks");
    assertThat(Vectors.mean(Arrays.copyOfRange(uses.response().data, 2048, 4096)))
        .isCloseTo(-0.02, within(1e-3));
    assertThat(uses.toString()).doesNotContain("x[");
  }

  @Test
  void findsTwoSumsAndNamesWhatIsIgnored() {
    Uses uses = uses(RIDGES, X);
    assertThat(uses.variables()).extracting(Variable::toString).containsExactly("c − 2 d", "a + b");
    assertThat(uses.rSquared().orElseThrow()).isCloseTo(1, within(1e-9));
    assertThat(findings(uses, Statement.Kind.IGNORED))
        .singleElement()
        .satisfies(found -> assertThat(found.inputs()).containsExactly(4));
    assertThat(findings(uses, Statement.Kind.DIRECTION))
        .singleElement()
        .satisfies(found -> assertThat(found.values()).isEqualTo(Map.of("c", 1.0, "d", -1.0)));
  }

  @Test
  void anEvenEffectHasImportanceButNoMeanSlopeAndItsCurveShowsIt() {
    Uses uses = uses(SEPARATE, X);
    assertThat(uses.variables()).isEmpty();
    assertThat(uses.rSquared()).isEmpty();
    assertThat(uses.importance())
        .containsExactly(new double[] {0.33, 0.33, 0.33, 0, 0}, within(0.06));
    assertThat(CommonOps_DDRM.elementMaxAbs(uses.response())).isLessThan(0.15);
    assertThat(findings(uses, Statement.Kind.DIRECTION)).isEmpty();
    assertThat(findings(uses, Statement.Kind.BOTH_WAYS).get(0).inputs())
        .containsExactlyInAnyOrder(0, 1, 2);
    Dependence curve = uses.curves().get(0);
    double[] outputs = curve.outputs().values().iterator().next();
    double[] rest = Vectors.of(outputs.length, i -> outputs[i] - Math.abs(curve.values()[i]));
    assertThat(Vectors.deviation(rest)).isLessThan(1e-6);
  }

  @Test
  void aColumnThatOnlyCorrelatesIsIgnoredAndThePictureIsSaidToDepart() {
    DMatrixRMaj x =
        Matrices.of(600, 5, (i, j) -> j == 4 ? X.get(i, 0) + 0.2 * X.get(i, 4) : X.get(i, j));
    Result result =
        explain(
            network(Matrices.identity(5).get2DData(), "linear", new double[] {4, 1, -1, 0, 0}), x);
    Uses uses = result.uses().orElseThrow();
    assertThat(uses.variables()).singleElement().hasToString("4 a + b − c");
    assertThat(uses.importance()[4]).isZero();
    TapResult tap = result.taps().get(0);
    assertThat(tap.agreementWithResponse().orElseThrow()).isLessThan(0.8);
    assertThat(tap.directions().orElseThrow().needed()).isEqualTo(1);
    assertThat(tap.fidelity().orElseThrow().needed()).isGreaterThan(2);
  }

  @Test
  void atAPostTapTheOutputNeedsOneDirectionToo() {
    Mlp mlp = Mlp.random(4, "tanh", 5, 12, 1);
    TapResult tap = ToyFormat.open(mlp).tap(Side.POST).explain(Mlp.samples(X)).taps().get(0);
    assertThat(tap.fidelity().orElseThrow().needed()).isGreaterThan(2);
    assertThat(tap.directions().orElseThrow().needed()).isEqualTo(1);
  }

  @Test
  void copiesOfAColumnAConstantOneAndFewSamplesGiveNoFormula() {
    Mlp reading =
        network(
            new double[][] {{1, 0, 0, 1, 0}, {-1, 0, 0, -1, 0}, {0, 1, 0, 0, 1}, {0, -1, 0, 0, -1}},
            "relu",
            new double[] {1, 1, 1, 1});
    Uses copied = uses(reading, Matrices.of(600, 5, (i, j) -> j == 4 ? 0 : X.get(i, j % 3)));
    assertThat(copied.variables()).isEmpty();
    assertThat(findings(copied, Statement.Kind.LEADING_VARIABLE)).isEmpty();
    assertThat(findings(copied, Statement.Kind.CONSTANT))
        .singleElement()
        .satisfies(found -> assertThat(found.inputs()).containsExactly(4));
    for (Uses uses :
        List.of(
            copied,
            uses(RIDGES, Matrices.rows(X, 0, 4)),
            uses(Mlp.random(1, "linear", 40, 8, 1), Mlp.gaussian(30, 40, 1, 1)))) {
      assertThat(uses.variables()).isEmpty();
      assertThat(Matrices.finite(uses.importance()) && Matrices.finite(uses.response().data))
          .isTrue();
    }
  }

  @Test
  void aSmallOutputCountsBesideALargeOne() {
    Uses uses =
        uses(
            network(
                Matrices.identity(5).get2DData(),
                "linear",
                new double[] {1000, 0, 0, 0, 0},
                new double[] {0, 1, 0, 0, 0}),
            X);
    assertThat(uses.importance()[1]).isCloseTo(0.5, within(0.05));
    assertThat(uses.outputWeights()[1] / uses.outputWeights()[0]).isCloseTo(1000, within(100.0));
    assertThat(findings(uses, Statement.Kind.IGNORED).get(0).inputs()).containsExactly(2, 3, 4);
  }

  @Test
  void aSaturatedSigmoidIsDifferentiatedAtItsLogit() {
    Mlp steep =
        new Mlp(
            List.of(
                new Mlp.Layer("fc1", Matrices.identity(5), null, "linear"),
                new Mlp.Layer(
                    "fc2", new DMatrixRMaj(new double[][] {{60, -30, 0, 0, 0}}), null, "sigmoid")));
    Uses uses = uses(steep, X);
    assertThat(uses.quantity()).isEqualTo("log-odds of y");
    assertThat(uses.response().data).containsExactly(new double[] {60, -30, 0, 0, 0}, within(1e-3));
  }

  /**
   * Each class is a pattern over all pixels; the marked model reads the first class from two of
   * them instead.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClassThatRestsOnAMarkIsNamedWithItsPixels(boolean marked) {
    DMatrixRMaj patterns = Mlp.gaussian(3, 256, 1, 1);
    DMatrixRMaj noise = Mlp.gaussian(300, 256, 0.5, 2);
    IntPredicate isMark = pixel -> pixel == 17 || pixel == 18;
    DMatrixRMaj x =
        Matrices.of(
            300,
            256,
            (i, j) ->
                isMark.test(j) ? (i % 3 == 0 ? 1 : 0) : patterns.get(i % 3, j) + noise.get(i, j));
    DMatrixRMaj weights =
        Matrices.of(
            3, 256, (c, j) -> marked && c == 0 ? (isMark.test(j) ? 200 : 0) : patterns.get(c, j));
    Mlp mlp =
        new Mlp(
            List.of(
                new Mlp.Layer("fc1", weights, new double[] {marked ? -100 : 0, 0, 0}, "linear"),
                new Mlp.Layer("fc2", Matrices.identity(3), null, "linear")));
    SampleSource labelled =
        Samples.withLabels(
            Mlp.samples(x),
            IntStream.range(0, 300)
                .mapToObj(i -> List.of("ant", "bee", "cat").get(i % 3))
                .toList());
    List<Statement> found =
        findings(
            ToyFormat.open(mlp)
                .inputAxis(Axis.image(16, 16))
                .explain(labelled)
                .uses()
                .orElseThrow(),
            Statement.Kind.RELIANCE);
    assertThat(found)
        .hasSize(marked ? 1 : 0)
        .allSatisfy(
            reliance -> {
              assertThat(reliance.inputs()).containsExactly(17, 18);
              assertThat(reliance.values())
                  .isEqualTo(Map.of("class", 0.0, "count", 2.0, "kept", 0.0));
              assertThat(reliance.sentence()).startsWith("Class ant rests on 2 of the 256");
            });
  }

  @Test
  void aConstantOutputHasNoResponseAndTheRestIsSaved(@TempDir Path folder) throws IOException {
    Result result =
        ToyFormat.open(network(Matrices.identity(5).get2DData(), "tanh", new double[5]))
            .uses(true)
            .run(Mlp.samples(X));
    assertThat(result.uses()).isEmpty();
    assertThat(result.notes())
        .contains(
            "The model has no response to show, since its output is the same for all the samples.");
    result.save(folder);
    assertThat(folder.resolve("response.npy")).doesNotExist();
    assertThat(
            Json.read(folder.resolve("result.json"))
                .getAsJsonObject("uses")
                .get("unavailable")
                .getAsString())
        .contains("no response");
  }

  @Test
  void onlyExplainAsksForItUnlessToldOtherwise(@TempDir Path folder) throws IOException {
    Descrambler model = ToyFormat.open(RIDGES);
    assertThat(model.uses(false).explain(Mlp.samples(X)).uses()).isEmpty();
    model.run(Mlp.samples(X)).save(folder);
    assertThat(Json.read(folder.resolve("result.json")).get("uses").isJsonNull()).isTrue();
    Result result = model.uses(true).solve(model.gather(Mlp.samples(X)));
    result.save(folder);
    assertThat(Npy.readMatrix(folder.resolve("response.npy")).data)
        .containsExactly(result.uses().orElseThrow().response().data);
  }

  @Test
  void aFormulaPrintsItsTermsExactly() {
    Map<String, Double> terms = new LinkedHashMap<>(Map.of("flow (l/s)", 1.0));
    terms.put("d", -2.0);
    terms.put("mu", -0.5);
    assertThat(new Variable(Variable.Kind.PRODUCT, terms))
        .hasToString("\"flow (l/s)\" / (d^2 · mu^0.5)");
    assertThat(new Variable(Variable.Kind.SUM, terms)).hasToString("\"flow (l/s)\" − 2 d − 0.5 mu");
    terms.putAll(Map.of("d", 2.6e7, "mu", -4e-8));
    assertThat(new Variable(Variable.Kind.SUM, terms).toString()).endsWith("+ 2.6e7 d − 4e-8 mu");
  }

  private static Mlp linear(double... weights) {
    return network(Matrices.identity(weights.length).get2DData(), "linear", weights);
  }

  @Test
  void aFlagAtAKinkGetsItsWholeCoefficient() {
    DMatrixRMaj x = Matrices.of(600, 5, (i, j) -> j == 2 ? (i % 4 == 0 ? 1 : 0) : 9 + X.get(i, j));
    Uses uses =
        uses(network(Matrices.identity(5).get2DData(), "relu", new double[] {2, 1, 2, 0, 0}), x);
    assertThat(uses.response().data).containsExactly(new double[] {2, 1, 2, 0, 0}, within(1e-6));
  }

  @Test
  void oneHotColumnsAndCopiesThatCancelAreSwappedTogether() {
    DMatrixRMaj oneHot = Matrices.of(600, 5, (i, j) -> j < 3 ? (i % 3 == j ? 1 : 0) : X.get(i, j));
    // The groups' variance is 2/9 of 3², and d's is 1.
    Uses cities = uses(linear(50, 50, 53, 1, 0), oneHot);
    assertThat(cities.importance()[3]).isCloseTo(1.0 / 3, within(0.05));
    assertThat(findings(cities, Statement.Kind.COLLINEAR).get(0).inputs()).containsExactly(0, 1, 2);
    assertThat(findings(cities, Statement.Kind.DIRECTION).get(0).inputs()).containsExactly(3);
    DMatrixRMaj copied = Matrices.of(600, 5, (i, j) -> j == 1 ? 2 * X.get(i, 0) + 32 : X.get(i, j));
    assertThat(uses(linear(20, -10, 1, 0, 0), copied).importance()[2]).isCloseTo(1, within(1e-6));
  }

  @Test
  void aColumnThatDecidesOneSampleOrIsLikeManyOthersIsNotCalledIgnored() {
    DMatrixRMaj vetoed = Matrices.of(600, 5, (i, j) -> j == 4 ? (i == 7 ? 1 : 0) : X.get(i, j));
    assertThat(
            findings(uses(linear(3, 3, 1, 0, 6), vetoed), Statement.Kind.IGNORED).get(0).inputs())
        .containsExactly(3);
    Uses many = uses(linear(Vectors.of(12, j -> j == 0 ? 15 : 1)), Mlp.gaussian(600, 12, 1, 1));
    assertThat(findings(many, Statement.Kind.IGNORED)).isEmpty();
  }

  @Test
  void saysWhenTheSamplesWereFewOrOnlyAPart() {
    assertThat(findings(uses(RIDGES, X), Statement.Kind.SAMPLES)).isEmpty();
    assertThat(uses(RIDGES, Mlp.gaussian(6000, 5, 1, 1)).toString())
        .contains("4096 samples drawn from the 6000");
    assertThat(uses(RIDGES, Matrices.rows(X, 0, 12)).toString()).contains("only 12 samples");
  }

  @Test
  void outputsThatEachFollowOneSumKeepTheirOwnSums() {
    Mlp mlp =
        network(
            Matrices.identity(5).get2DData(),
            "linear",
            new double[] {1, 1, 1, 0, 0},
            new double[] {1, 1, 2, 1, 0});
    assertThat(uses(mlp, X).variables())
        .extracting(Variable::toString)
        .containsExactly("a + b + c", "a + b + 2 c + d");
  }

  private static double number(String text, String before) {
    Matcher found = Pattern.compile(before + " (-?[\\d.]*\\d)").matcher(text);
    assertThat(found.find()).as(text).isTrue();
    return Double.parseDouble(found.group(1));
  }

  @Test
  void twoHalvesOfFewSamplesDisagreeMoreOnImportanceThanThoseOfMany() {
    double few = number(uses(SEPARATE, Mlp.gaussian(12, 5, 1, 1)).method(), "by more than");
    double many = number(uses(SEPARATE, Mlp.gaussian(1000, 5, 1, 1)).method(), "by more than");
    assertThat(many).isLessThan(10);
    assertThat(few).isGreaterThan(2 * many);
  }

  /** Of 60 inputs along x from 0 to 59: the sum, or the magnitude of the sum, of two bands. */
  private static Uses bands(double second, boolean magnitude) {
    double[] band =
        Vectors.of(
            60,
            j -> Math.exp(-Math.pow(j - 10, 2) / 8) + second * Math.exp(-Math.pow(j - 40, 2) / 8));
    Mlp mlp =
        network(
            new double[][] {band, Vectors.map(band, w -> -w)},
            "relu",
            new double[] {1, magnitude ? 1 : -1});
    DMatrixRMaj x = Mlp.gaussian(40, 60, 1, 1);
    // Under the magnitude, samples 0, 3, 5, 6 and so on rise with the bands, and the others fall.
    for (int i = 0; magnitude && i < x.numRows; i++)
      x.set(i, 10, Integer.bitCount(i) % 2 == 0 ? 20 : -20);
    return ToyFormat.open(mlp)
        .inputAxis(Axis.ordered("x", 0, 59))
        .explain(Mlp.samples(x))
        .uses()
        .orElseThrow();
  }

  @Test
  void peaksOfBothSignsAreNamedUnlessOneIsSlight() {
    assertThat(findings(bands(-0.5, false), Statement.Kind.PEAKS).get(0).values())
        .isEqualTo(Map.of("rises", 10.0, "falls", 40.0));
    assertThat(findings(bands(-0.1, false), Statement.Kind.PEAKS).get(0).values())
        .isEqualTo(Map.of("rises", 10.0));
    assertThat(number(bands(-0.5, false).method(), "a cosine of")).isEqualTo(1);
  }

  @Test
  void noPeakIsNamedWhereTwoHalvesOfTheSamplesRespondDifferently() {
    Uses uses = bands(-0.5, true);
    assertThat(number(uses.method(), "a cosine of")).isEqualTo(-1);
    assertThat(findings(uses, Statement.Kind.PEAKS)).isEmpty();
  }

  @Test
  void theSentenceOnAnImageSaysWhereItsImportantPixelsLie() {
    double[] weights = Vectors.of(48, j -> j == 2 * 8 + 5 || j == 4 * 8 + 3 ? 1 : j < 3 ? 0.6 : 0);
    Uses uses =
        ToyFormat.open(network(new double[][] {weights}, "linear", new double[] {1}))
            .inputAxis(Axis.image(6, 8))
            .explain(Mlp.samples(Mlp.gaussian(500, 48, 1, 1)))
            .uses()
            .orElseThrow();
    assertThat(uses.toString())
        .contains("2 of the 48 input values, within rows 2 to 4 and columns 3 to 5.");
  }

  @Test
  void aHeaderOfEvenlySpacedNumbersWithAUnitIsAnAxisEvenOverNoise(@TempDir Path folder)
      throws IOException {
    DMatrixRMaj x = Mlp.gaussian(50, 5, 1, 1);
    List<String> lines = new ArrayList<>(List.of("400 nm,405 nm,410 nm,415 nm,420 nm"));
    for (int i = 0; i < x.numRows; i++)
      lines.add(Arrays.toString(Matrices.row(x, i)).replaceAll("[\\[\\] ]", ""));
    Axis axis =
        ToyFormat.open(RIDGES)
            .explain(Samples.from(Files.write(folder.resolve("x.csv"), lines)))
            .uses()
            .orElseThrow()
            .inputAxis();
    assertThat(List.of(axis.name(), axis.at(0), axis.at(4))).containsExactly("nm", 400.0, 420.0);
  }
}
