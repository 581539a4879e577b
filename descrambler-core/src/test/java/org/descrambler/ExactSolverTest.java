package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Roughness;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExactSolverTest {
  private static void assertRotation(DMatrixRMaj p) {
    assertThat(Mlp.distance(Mlp.times(p, Matrices.transpose(p)), Matrices.identity(p.numRows)))
        .isLessThan(1e-12);
    assertThat(CommonOps_DDRM.det(p)).isCloseTo(1, within(1e-10));
  }

  @Property(tries = 120, seed = "1")
  void givesAProperRotationForAnyWidthWithDeadNeuronsAndFewSamples(
      @ForAll @IntRange(min = 1, max = 13) int width,
      @ForAll @IntRange(min = 1, max = 15) int inputs,
      @ForAll @IntRange(min = 1, max = 30) int samples,
      @ForAll @IntRange(max = 4) int dead) {
    DMatrixRMaj weights = Mlp.gaussian(width, inputs, 1, width);
    Arrays.fill(weights.data, 0, Math.min(dead, width) * inputs, 0);
    for (Criterion criterion :
        List.of(Criteria.smoothness(), Criteria.diagonalSum(), Criteria.diagonalNorm())) {
      for (TapResult tap :
          Layers.of(weights)
              .criterion(criterion)
              .tap(Side.PRE, Side.POST)
              .run(Samples.noise(samples, 1))
              .taps()) {
        assertRotation(tap.rotation());
        assertThat(tap.after()).isFinite();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 20})
  void reportsTheRoughnessThatTheDerivativeMatrixGivesAndNoRotationBeatsIt(int inputs) {
    Mlp mlp = Mlp.random(1, "tanh", inputs, 12, 2);
    DMatrixRMaj x = Mlp.gaussian(200, inputs, 1, 2);
    DMatrixRMaj signals = mlp.layers().get(0).pre(x);
    TapResult tap = ToyFormat.open(mlp).run(Mlp.samples(x)).taps().get(0);
    assertThat(tap.before()).isCloseTo(Roughness.of(signals), withinPercentage(1e-9));
    assertThat(tap.after())
        .isCloseTo(
            Roughness.of(Mlp.times(signals, Matrices.transpose(tap.rotation()))),
            withinPercentage(1e-9));
    for (int seed = 0; seed < 30; seed++)
      assertThat(Roughness.of(Mlp.times(signals, Mlp.rotation(12, seed))))
          .isGreaterThan(tap.after());
  }

  @Test
  void addsTheNextLayersRoughnessAtAPostTapWithBothTermsNormalised() {
    Mlp mlp = Mlp.random(3, "tanh", 5, 8, 6);
    DMatrixRMaj x = Mlp.gaussian(100, 5, 1, 2);
    DMatrixRMaj signals = mlp.input(1, x);
    DMatrixRMaj next = mlp.layers().get(1).weights();
    Descrambler post = ToyFormat.open(mlp).tap(Side.POST);
    double expected =
        100 * Roughness.of(signals) / Math.pow(NormOps_DDRM.normP2(signals), 2)
            + 2 * 6 * Roughness.of(next) / Math.pow(NormOps_DDRM.normP2(next), 2);
    assertThat(post.nextWeight(2).run(Mlp.samples(x)).taps().get(0).before())
        .isCloseTo(expected, withinPercentage(1e-8));
    assertThat(post.nextWeight(0).run(Mlp.samples(x)).taps().get(0).before())
        .isCloseTo(Roughness.of(signals), withinPercentage(1e-8));
  }

  @Property(tries = 60, seed = "2")
  void anEvenPermutationOfTheNeuronsLeavesThePictureUnchanged(
      @ForAll @IntRange(min = 3, max = 12) int width,
      @ForAll @IntRange(min = 2, max = 16) int inputs,
      @ForAll @IntRange(min = 2, max = 40) int samples) {
    DMatrixRMaj weights = Mlp.gaussian(width, inputs, 1, inputs);
    int[] cycle = IntStream.range(0, width).map(i -> i < 3 ? (i + 1) % 3 : i).toArray();
    assertThat(
            Mlp.distance(
                picture(weights, Samples.noise(samples, 3)),
                picture(Matrices.rows(weights, cycle), Samples.noise(samples, 3))))
        .isLessThan(1e-7);
  }

  @Test
  void settlesEvenASpectrumAndWeightsWithoutAnyPreferredDirection() {
    DMatrixRMaj weights = Mlp.rotation(6, 1);
    SampleSource white = Mlp.samples(Matrices.identity(6));
    assertThat(
            Mlp.distance(
                picture(weights, white),
                picture(Matrices.rows(weights, new int[] {1, 0, 3, 2, 4, 5}), white)))
        .isLessThan(1e-9);
  }

  private static DMatrixRMaj picture(DMatrixRMaj weights, SampleSource samples) {
    return Layers.of(weights).run(samples).taps().get(0).weights();
  }
}
