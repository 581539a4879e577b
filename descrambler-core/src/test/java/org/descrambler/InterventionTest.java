package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.analysis.Finding;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Ejml;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Planted structure keeps the model's output, and structure that does not is never stated. */
class InterventionTest {
  private static final DMatrixRMaj X = Mlp.gaussian(600, 64, 1, 1);

  /** R² between two models, with a mean for each output. */
  static double rSquared(DMatrixRMaj expected, DMatrixRMaj actual) {
    return 1
        - Matrices.energy(Matrices.combine(1, expected, -1, actual))
            / Matrices.energy(MatchTest.centred(expected));
  }

  /**
   * The weights behind a rotation, with a little noise, in a network that reads all that they give.
   */
  private static Descrambler hosting(DMatrixRMaj planted, double noise) {
    double size = Math.sqrt(Matrices.energy(planted) / planted.numRows);
    DMatrixRMaj weights =
        Matrices.combine(
            0.5 / size,
            planted,
            0.5 * noise / Math.sqrt(planted.numCols),
            Mlp.gaussian(planted.numRows, planted.numCols, 1, 2));
    Mlp mlp = Mlp.random(1, "tanh", planted.numCols, planted.numRows, 24);
    return ToyFormat.open(
            mlp.with(
                0, mlp.layers().get(0).with(Mlp.times(Mlp.rotation(planted.numRows, 1), weights))))
        .inputAxis(Axis.ordered("t", 0, 1));
  }

  private static Optional<Finding> find(Descrambler model, DMatrixRMaj x, Finding.Kind kind) {
    return model.run(Mlp.samples(x)).taps().get(0).findings().stream()
        .filter(finding -> finding.kind() == kind)
        .findFirst();
  }

  private static Map<String, Double> survives(Descrambler model, Finding.Kind kind) {
    Finding finding = find(model, X, kind).orElseThrow();
    assertThat(finding.inControl()).isFalse();
    assertThat(finding.values().get("fidelity")).isBetween(0.99, 1.0);
    assertThat(finding.sentence())
        .contains(String.format(Locale.ROOT, "keeps R² %.3f", finding.values().get("fidelity")));
    return finding.values();
  }

  private static DMatrixRMaj band(int first, int last) {
    return Matrices.of(
        32,
        64,
        (i, j) ->
            IntStream.rangeClosed(first, last)
                .mapToDouble(k -> Math.cos(2 * Math.PI * k * (2 * i - j) / 64))
                .sum());
  }

  @ParameterizedTest
  @CsvSource({"0,6,smoothness", "4,11,smoothness", "4,11,match"})
  void findsTheBandThatWasPlanted(int first, int last, String criterion) {
    assertThat(
            survives(
                hosting(band(first, last), 0.03).criterion(Criteria.named(criterion)),
                Finding.Kind.PASS_BAND))
        .containsEntry("first", (double) first)
        .containsEntry("last", (double) last);
  }

  @Test
  void theBandIsWhatTheModelNeedsAndNotWhereTheWeightsAreLargest() {
    Descrambler model = hosting(Matrices.combine(1, band(0, 3), 0.3, band(4, 12)), 0);
    assertThat(
            model
                .run(Mlp.samples(X))
                .taps()
                .get(0)
                .analysis()
                .frequencyMap()
                .passBand()
                .orElseThrow())
        .containsExactly(0, 3);
    assertThat(survives(model, Finding.Kind.PASS_BAND)).containsEntry("last", 12.0);
  }

  @Test
  void aNotchIsStatedOnlyIfTheModelIgnoresAConstant() {
    assertThat(survives(hosting(band(1, 10), 0.03), Finding.Kind.NOTCH).get("response"))
        .isLessThan(0.05);
    Descrambler leaky = hosting(Matrices.combine(1, band(1, 10), 0.05, band(0, 0)), 0);
    DMatrixRMaj offsets = Mlp.gaussian(600, 1, 5, 7);
    assertThat(find(leaky, X, Finding.Kind.NOTCH)).isPresent();
    assertThat(
            find(
                leaky,
                Matrices.of(600, 64, (i, j) -> X.get(i, j) + offsets.get(i)),
                Finding.Kind.NOTCH))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 5})
  void findsTheRankThatWasPlanted(int rank) {
    DMatrixRMaj planted =
        Mlp.times(
            Matrices.resized(Mlp.rotation(32, 3), 32, rank),
            Matrices.rows(Mlp.rotation(64, 4), 0, rank));
    assertThat(survives(hosting(planted, 0.03), Finding.Kind.LOW_RANK))
        .containsEntry("suggestedRank", (double) rank);
  }

  @Test
  void aPeriodIsStatedOnlyIfTheBlocksAreAlike() {
    DMatrixRMaj block = Mlp.gaussian(32, 16, 1, 5);
    DMatrixRMaj planted = Matrices.of(32, 64, (i, j) -> block.get(i, j % 16));
    assertThat(survives(hosting(planted, 0.03), Finding.Kind.BLOCK_PERIOD))
        .containsEntry("period", 16.0);
    TapResult faint = hosting(planted, 0.5).run(Mlp.samples(X)).taps().get(0);
    assertThat(faint.analysis().blocks().period()).hasValue(16);
    assertThat(faint.findings())
        .extracting(Finding::kind)
        .doesNotContain(Finding.Kind.BLOCK_PERIOD);
  }

  @Test
  void aDiagonalIsStatedOnlyIfItIsEnough() {
    DMatrixRMaj planted = Matrices.of(32, 64, (i, j) -> i == j ? 1 + i / 32.0 : 0);
    assertThat(
            survives(
                    hosting(planted, 0.03).criterion(Criteria.diagonalSum()), Finding.Kind.DIAGONAL)
                .get("share"))
        .isGreaterThan(0.99);
    assertThat(
            find(hosting(planted, 0.5).criterion(Criteria.diagonalSum()), X, Finding.Kind.DIAGONAL))
        .isEmpty();
  }

  @Test
  void aDeepFindingIsTestedInTheFrameOfBothSides() {
    Mlp mlp =
        new Mlp(
            List.of(
                new Mlp.Layer("fc1", Mlp.rotation(12, 1), null, "linear"),
                new Mlp.Layer("fc2", Mlp.rotation(12, 2), null, "linear"),
                new Mlp.Layer("fc3", Mlp.rotation(12, 3), null, "linear")));
    for (Side side : Side.values()) {
      TapResult tap =
          ToyFormat.open(mlp)
              .layer(side == Side.PRE ? 2 : 1)
              .tap(side)
              .explain(Samples.noise(500, 1))
              .taps()
              .get(0);
      assertThat(tap.findings())
          .filteredOn(finding -> finding.kind() == Finding.Kind.DIAGONAL)
          .singleElement()
          .satisfies(
              finding -> assertThat(finding.values().get("fidelity")).isCloseTo(1, within(1e-9)));
    }
  }

  @ParameterizedTest
  @CsvSource({"5,PRE,smoothness", "30,PRE,match", "30,POST,smoothness", "30,POST,diagonal-sum"})
  void theCurveIsThatOfProjectingTheSignalItself(int inputs, Side side, String criterion) {
    Mlp mlp = Mlp.random(2, "tanh", inputs, 20, 7, 3);
    DMatrixRMaj x = CommonOps_DDRM.add(Mlp.gaussian(300, inputs, 1, 3), 0.7, null);
    DMatrixRMaj signal = side == Side.PRE ? mlp.layers().get(0).pre(x) : mlp.input(1, x);
    DMatrixRMaj centred = MatchTest.centred(signal);
    IntToDoubleFunction expected =
        count -> {
          DMatrixRMaj rest = Matrices.rows(new Ejml().svd(centred).vt(), count, 20);
          DMatrixRMaj kept =
              Matrices.combine(
                  1, signal, -1, Mlp.times(Mlp.times(centred, Matrices.transpose(rest)), rest));
          return rSquared(
              mlp.output(x),
              new Mlp(mlp.layers().subList(1, 3))
                  .output(side == Side.PRE ? CommonOps_DDRM.apply(kept, Math::tanh) : kept));
        };
    Fidelity curve =
        ToyFormat.open(mlp)
            .layer(1)
            .tap(side)
            .criterion(Criteria.named(criterion))
            .run(Mlp.samples(x))
            .taps()
            .get(0)
            .fidelity()
            .orElseThrow();
    for (int i = 0; i < curve.components().size(); i++)
      assertThat(curve.rSquared().get(i))
          .isCloseTo(expected.applyAsDouble(curve.components().get(i)), within(1e-8));
    assertThat(curve.needed())
        .isEqualTo(
            IntStream.rangeClosed(0, 20)
                .filter(count -> expected.applyAsDouble(count) >= 0.99)
                .findFirst()
                .orElseThrow());
  }

  @Test
  void withoutTheControlsNothingIsTestedAndNoBandIsClaimed() {
    TapResult tap = hosting(band(1, 10), 0).control(false).run(Mlp.samples(X)).taps().get(0);
    assertThat(tap.fidelity()).isEmpty();
    assertThat(tap.significance()).isEmpty();
    assertThat(tap.findings())
        .isNotEmpty()
        .noneMatch(
            finding ->
                finding.kind() == Finding.Kind.PASS_BAND
                    || finding.values().containsKey("fidelity"));
  }

  @Test
  void saysWhyAModelWithConstantOutputsCannotBeTested() {
    Mlp mlp = Mlp.random(1, "tanh", 5, 8, 3);
    TapResult tap =
        ToyFormat.open(mlp.with(1, mlp.layers().get(1).with(new DMatrixRMaj(3, 8))))
            .run()
            .taps()
            .get(0);
    assertThat(tap.fidelity()).isEmpty();
    assertThat(tap.untested().orElseThrow()).contains("the same for all the samples tried");
  }

  @Test
  void sortedSamplesGiveTheFindingsOfShuffledOnes() {
    // The first half of the samples has only the lower part of the band that the layer reads.
    DMatrixRMaj low = Mlp.times(Mlp.gaussian(1500, 32, 0.1, 3), band(2, 5));
    DMatrixRMaj high = Mlp.times(Mlp.gaussian(1500, 32, 0.1, 4), band(6, 12));
    DMatrixRMaj sorted =
        Matrices.of(3000, 64, (i, j) -> i < 1500 ? low.get(i, j) : high.get(i - 1500, j));
    Descrambler model = hosting(band(2, 12), 0);
    Moments parts = model.gather(Mlp.samples(low)).merge(model.gather(Mlp.samples(high)));
    for (Result result : List.of(model.run(Mlp.samples(sorted)), model.solve(parts)))
      assertThat(result.taps().get(0).findings())
          .filteredOn(finding -> finding.kind() == Finding.Kind.PASS_BAND)
          .singleElement()
          .satisfies(
              band ->
                  assertThat(band.values())
                      .containsEntry("first", 2.0)
                      .containsEntry("last", 12.0));
  }

  @Test
  void pooledFiguresSayWhenSmallOutputsHardlyCount() {
    Mlp even = Mlp.random(1, "tanh", 64, 8, 3);
    DMatrixRMaj last = even.layers().get(1).weights();
    Mlp uneven =
        even.with(
            1,
            even.layers()
                .get(1)
                .with(Matrices.of(3, 8, (i, j) -> last.get(i, j) * (i == 0 ? 1000 : 1))));
    for (Mlp mlp : List.of(even, uneven)) {
      Result result =
          ToyFormat.open(mlp)
              .run(Samples.withTargets(Mlp.samples(X), Matrices.tensor(mlp.output(X))));
      for (Object sentence :
          List.of(result.task().orElseThrow(), result.taps().get(0).fidelity().orElseThrow()))
        assertThat(sentence.toString().contains("hardly count")).isEqualTo(mlp.equals(uneven));
    }
  }
}
