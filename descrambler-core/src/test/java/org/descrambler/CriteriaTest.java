package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Ejml;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.Side;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each criterion finds a structure that was hidden behind a rotation, up to its own symmetries. */
class CriteriaTest {
  private static final int D = 12;

  /** Random mixtures of the patterns, each half as strong as the one before. */
  private static DMatrixRMaj mixtures(int patterns, Matrices.Entry pattern) {
    return Mlp.times(
        Mlp.gaussian(400, patterns, 1, 5),
        Matrices.of(patterns, D, (k, j) -> Math.pow(0.5, k) * pattern.at(k, j)));
  }

  private static double wave(int index, double x) {
    return index % 2 == 1
        ? Math.cos((index + 1) / 2 * x)
        : index == 0 ? Math.sqrt(0.5) : Math.sin(index / 2 * x);
  }

  /** The share of the recovered signals' energy outside the span of the planted ones. */
  private static double leak(DMatrixRMaj planted, int rank, Criterion criterion) {
    DMatrixRMaj found =
        Layers.recovered(
            planted, Layers.hidden(planted, Mlp.rotation(D, 1), d -> d.criterion(criterion)));
    DMatrixRMaj span = Matrices.rows(new Ejml().svd(planted).vt(), 0, rank);
    return 1 - Matrices.energy(Mlp.times(found, Matrices.transpose(span))) / Matrices.energy(found);
  }

  @Property(tries = 25, seed = "3")
  void everyGradientMatchesFiniteDifferences(
      @ForAll @IntRange(min = 2, max = 7) int width, @ForAll long seed) {
    Criterion smooth = Criteria.smoothness();
    for (Criterion criterion :
        Stream.concat(
                Criteria.all().stream(),
                Stream.of(
                    smooth.with("ends", "open").with("order", "1").with("centred", "true"),
                    Criteria.monotonicity().with("direction", "falling")))
            .toList()) {
      assertThat(GradientCheck.error(criterion, width, seed)).as(criterion.name()).isLessThan(1e-6);
    }
  }

  private static Criterion plugIn(Objective objective) {
    return new Criterion() {
      @Override
      public String name() {
        return "wrong";
      }

      @Override
      public String description() {
        return "";
      }

      @Override
      public Goal goal() {
        return Goal.MAXIMISE;
      }

      @Override
      public Needs needs() {
        return Needs.WEIGHTS;
      }

      @Override
      public Objective objective(TapData data) {
        return objective;
      }
    };
  }

  @Test
  void theGradientCheckCatchesAWrongGradient() {
    Criterion wrong = plugIn(p -> new Objective.Evaluation(Matrices.energy(p), p.copy()));
    assertThat(GradientCheck.error(wrong, 4, 1)).isCloseTo(0.5, within(1e-6));
  }

  @Test
  void aSearchThatAWrongGradientStallsSaysSo() {
    DMatrixRMaj slopes = Mlp.gaussian(5, 5, 1, 1);
    for (double factor : new double[] {-1, 0, 1}) {
      Criterion linear =
          plugIn(
              p ->
                  new Objective.Evaluation(
                      Matrices.dot(p.data, slopes.data),
                      Matrices.combine(factor, slopes, 0, slopes)));
      Result result =
          ToyFormat.open(Mlp.random(1, "tanh", 3, 5, 2)).criterion(linear).control(false).run();
      assertThat(result.notes().stream().anyMatch(note -> note.contains("GradientCheck")))
          .isEqualTo(factor != 1);
    }
  }

  @Test
  void smoothnessAndAutocorrelationRecoverSlowWaves() {
    DMatrixRMaj waves = mixtures(5, (k, j) -> wave(k, 2 * Math.PI * j / D));
    for (Criterion criterion :
        List.of(
            Criteria.smoothness(),
            Criteria.smoothness().with("order", "1"),
            Criteria.autocorrelation())) assertThat(leak(waves, 5, criterion)).isLessThan(1e-12);
    assertThat(leak(waves, 5, Criteria.locality())).isGreaterThan(0.1);
  }

  @Test
  void openEndsRecoverHalfWaves() {
    assertThat(
            leak(
                mixtures(4, (k, j) -> Math.cos(Math.PI * k * (j + 0.5) / D)),
                4,
                Criteria.smoothness().with("ends", "open")))
        .isLessThan(1e-12);
  }

  @Test
  void aGridRecoversWavesInTwoDimensions() {
    DMatrixRMaj images =
        mixtures(
            5,
            (k, j) ->
                k < 3
                    ? wave(k, 2 * Math.PI * (j % 4) / 4)
                    : wave(k - 2, 2 * Math.PI * (j / 4) / 3));
    assertThat(leak(images, 5, Criteria.smoothness().with("grid", "3x4"))).isLessThan(1e-12);
  }

  @Test
  void centringIgnoresAnOffset() {
    DMatrixRMaj signals = Mlp.gaussian(100, D, 1, 1);
    DMatrixRMaj shifted = Matrices.of(100, D, (i, j) -> signals.get(i, j) + 50 * (j % 3));
    UnaryOperator<Descrambler> centred =
        d -> d.criterion(Criteria.smoothness().with("centred", "true"));
    assertThat(Layers.hidden(shifted, Matrices.identity(D), centred).after())
        .isCloseTo(
            Layers.hidden(signals, Matrices.identity(D), centred).after(), withinPercentage(1e-8));
  }

  @Test
  void periodicityRecoversRepeatsAndLocalityAPatch() {
    assertThat(
            leak(
                mixtures(4, (k, j) -> j % 4 == k ? 1 : 0),
                4,
                Criteria.periodicity().with("period", "4")))
        .isLessThan(1e-12);
    assertThat(
            leak(
                mixtures(3, (k, j) -> j == 3 + k ? 1 : 0),
                3,
                Criteria.locality().with("centre", "5")))
        .isLessThan(1e-12);
  }

  @Test
  void monotonicityRecoversRisingSignals() {
    DMatrixRMaj amounts = CommonOps_DDRM.apply(Mlp.gaussian(200, 3, 1, 2), Math::abs);
    DMatrixRMaj rising = Mlp.times(amounts, Matrices.of(3, 6, (k, j) -> Math.tanh(j - 1.5 - k)));
    TapResult tap =
        Layers.hidden(rising, Mlp.rotation(6, 2), d -> d.criterion(Criteria.monotonicity()));
    DMatrixRMaj found = Layers.recovered(rising, tap);
    assertThat(tap.before()).isGreaterThan(0.5);
    for (int i = 0; i < 200; i++)
      for (int j = 1; j < 6; j++)
        assertThat(found.get(i, j)).isGreaterThan(found.get(i, j - 1) - 1e-4);
  }

  @Test
  void entropyRecoversSparseSignalsUpToOrderAndSign() {
    DMatrixRMaj sparse = Matrices.of(120, 6, (i, j) -> i % 6 == j ? 1 + i / 60.0 : 0);
    TapResult tap = Layers.hidden(sparse, Mlp.rotation(6, 3), d -> d.criterion(Criteria.entropy()));
    assertThat(
            Arrays.stream(tap.weights().data).filter(value -> Math.abs(value) > 1 - 1e-8).count())
        .isEqualTo(6);
  }

  @ParameterizedTest
  @CsvSource({"8,8", "5,11", "11,5"})
  void diagonalCriteriaRecoverADiagonalOnEitherSide(int rows, int columns) {
    DMatrixRMaj planted =
        Matrices.of(rows, columns, (i, j) -> i == j ? 1 + i : j >= rows ? 0.1 : 0);
    DMatrixRMaj scrambled = Mlp.times(Mlp.rotation(rows, 4), planted);
    Mlp host = Mlp.random(1, "tanh", 3, rows, columns);
    for (Criterion criterion : List.of(Criteria.diagonalSum(), Criteria.diagonalNorm())) {
      assertThat(
              Mlp.distance(
                  Layers.of(scrambled).criterion(criterion).run().taps().get(0).weights(), planted))
          .isLessThan(1e-8);
      Descrambler post =
          ToyFormat.open(host.with(1, host.layers().get(1).with(Matrices.transpose(scrambled))))
              .tap(Side.POST);
      assertThat(
              Mlp.distance(
                  post.criterion(criterion).run().taps().get(0).weights(),
                  Matrices.transpose(planted)))
          .isLessThan(1e-8);
    }
  }

  @Test
  void theDiagonalSumOfAReflectionLosesItsWeakestEntryTwice() {
    assertThat(
            Layers.of(CommonOps_DDRM.diag(3, -2, 1))
                .criterion(Criteria.diagonalSum())
                .run()
                .taps()
                .get(0)
                .after())
        .isCloseTo(4, within(1e-12));
  }

  @Property(tries = 20, seed = "4")
  void theDiagonalNormIsCertifiedAndItsBoundHolds(
      @ForAll @IntRange(min = 2, max = 30) int width,
      @ForAll @IntRange(min = 2, max = 30) int inputs) {
    Descrambler layer =
        Layers.of(Mlp.gaussian(width, inputs, 1, width))
            .criterion(Criteria.diagonalNorm())
            .control(false);
    TapResult tap = layer.run().taps().get(0);
    double[] diagonal = Matrices.diagonal(tap.weights());
    assertThat(tap.gap().orElseThrow()).isLessThan(1e-8);
    assertThat(Matrices.dot(diagonal, diagonal)).isCloseTo(tap.after(), withinPercentage(1e-9));
    assertThat(layer.maxIterations(1).run().taps().get(0).bound().orElseThrow())
        .isGreaterThanOrEqualTo(tap.after() * (1 - 1e-12));
  }

  @Test
  void theDiagonalNormOfASingularLayerHasAKnownValue() {
    // With equal columns w, the diagonal is P w, whose norm no rotation changes.
    TapResult tap =
        Layers.of(Matrices.of(5, 5, (i, j) -> i + 1))
            .criterion(Criteria.diagonalNorm())
            .run()
            .taps()
            .get(0);
    assertThat(tap.after()).isCloseTo(55, within(1e-8));
    assertThat(tap.gap().orElseThrow()).isLessThan(1e-8);
  }
}
