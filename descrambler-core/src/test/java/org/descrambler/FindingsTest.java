package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

/** Planted structure is found behind a rotation, and nothing is found where nothing was planted. */
class FindingsTest {
  private static TapResult descrambled(DMatrixRMaj planted) {
    return Layers.of(Mlp.times(Mlp.rotation(planted.numRows, 1), planted))
        .run(Samples.noise(600, 1))
        .taps()
        .get(0);
  }

  private static Map<String, Double> values(TapResult tap, Finding.Kind kind) {
    Finding finding =
        tap.findings().stream()
            .filter(found -> found.kind() == kind)
            .findFirst()
            .orElseThrow(() -> new AssertionError(kind + " is not among " + tap.findings()));
    assertThat(finding.inControl()).isFalse();
    return finding.values();
  }

  @Test
  void findsABandPassWithANotch() {
    // A circulant filter that passes 1 to 10 cycles, sampled at every other point.
    DMatrixRMaj filter =
        Matrices.of(
            32,
            64,
            (i, j) ->
                IntStream.rangeClosed(1, 10)
                    .mapToDouble(k -> Math.cos(2 * Math.PI * k * (2 * i - j) / 64))
                    .sum());
    TapResult tap = descrambled(Matrices.combine(1, filter, 1, Mlp.gaussian(32, 64, 0.1, 1)));
    assertThat(tap.analysis().frequencyMap().passBand().orElseThrow()[1]).isEqualTo(10);
    assertThat(values(tap, Finding.Kind.NOTCH).get("response")).isLessThan(0.1);
  }

  @Test
  void findsChebyshevSingularVectorsInTheNextLayer() {
    DMatrixRMaj next =
        Mlp.times(
            Matrices.of(
                96,
                12,
                (i, k) ->
                    k < 4 ? Math.pow(0.3, k) * Math.cos((k + 5) * Math.acos(2 * i / 95.0 - 1)) : 0),
            Mlp.rotation(12, 1));
    Mlp host = Mlp.random(1, "tanh", 6, 12, 96);
    TapResult tap =
        ToyFormat.open(host.with(1, host.layers().get(1).with(next)))
            .tap(Side.POST)
            .run()
            .taps()
            .get(0);
    assertThat(values(tap, Finding.Kind.CHEBYSHEV_OUTPUTS).get("chebyshevRSquared"))
        .isGreaterThan(0.85);
    assertThat(tap.analysis().singularVectors().outputFits().get(0).chebyshev().parameter())
        .isEqualTo(5);
  }

  @Test
  void findsAFaintBlockPeriodOf129AndAveragesTheBlocks() {
    DMatrixRMaj block = Mlp.times(Mlp.gaussian(40, 3, 1, 1), Mlp.gaussian(3, 129, 0.25, 2));
    DMatrixRMaj noise = Mlp.gaussian(40, 1032, 1, 3);
    DMatrixRMaj planted = Matrices.of(40, 1032, (i, j) -> block.get(i, j % 129) + noise.get(i, j));
    assertThat(descrambled(planted).analysis().blocks().period()).hasValue(129);
    assertThat(
            Matrices.energy(
                Matrices.combine(
                    1, Analysis.of(planted).blocks().average().orElseThrow(), -1, block)))
        .isLessThan(0.15 * Matrices.energy(block));
  }

  @Test
  void findsThePeriodOfSmoothBlocksButTakesNoWaveForOne() {
    DMatrixRMaj rough = Mlp.gaussian(200, 140, 0.03, 1);
    DMatrixRMaj noise = Mlp.gaussian(200, 1032, 1, 2);
    DMatrixRMaj smooth =
        Matrices.of(
            200,
            1032,
            (i, j) ->
                noise.get(i, j)
                    + IntStream.range(0, 10).mapToDouble(k -> 2 * rough.get(i, j % 129 + k)).sum());
    assertThat(Analysis.of(smooth).blocks().period()).hasValue(129);
    assertThat(
            Analysis.of(
                    Matrices.of(
                        200, 1032, (i, j) -> noise.get(i, j) + Math.cos(2 * Math.PI * j / 129 + i)))
                .blocks()
                .period())
        .isEmpty();
  }

  @Property(tries = 40, seed = "8")
  void aRandomLayerShowsNothing(
      @ForAll @IntRange(min = 2, max = 48) int width,
      @ForAll @IntRange(min = 2, max = 96) int inputs) {
    TapResult tap = descrambled(Mlp.gaussian(width, inputs, 1, 1000L * width + inputs));
    // The optimum itself makes sinusoids of a low-rank layer's outputs, and must be blamed for
    // them.
    assertThat(tap.findings())
        .allMatch(
            finding -> finding.kind() == Finding.Kind.SINUSOID_OUTPUTS && finding.inControl());
  }

  @Test
  void marksWhatTheControlShowsTooAsComingFromTheData() {
    DMatrixRMaj smoothData =
        Mlp.times(
            Mlp.gaussian(600, 20, 1, 1),
            Matrices.of(
                20,
                128,
                (k, j) ->
                    Math.pow(0.7, k)
                        * Math.cos(2 * Math.PI * (k / 2 + 1) * j / 128 + k % 2 * Math.PI / 2)));
    TapResult tap =
        Layers.of(Mlp.gaussian(64, 128, 1, 2)).run(Mlp.samples(smoothData)).taps().get(0);
    assertThat(tap.findings()).isNotEmpty().allMatch(Finding::inControl);
  }

  @Test
  void measuresTheRidgesExponent() {
    DMatrixRMaj map =
        Matrices.of(
            32,
            256,
            (i, j) ->
                IntStream.rangeClosed(1, 8)
                    .mapToDouble(q -> Math.cos(2 * Math.PI * (q * i / 32.0 - q * q * j / 256.0)))
                    .sum());
    assertThat(Analysis.of(map).frequencyMap().ridge().orElseThrow().exponent())
        .isCloseTo(0.5, within(1e-6));
  }

  @Test
  void aMirrorInvertsPhasesAndAShiftTurnsThem() {
    Analysis mirror = Analysis.of(Matrices.of(15, 15, (i, j) -> (i + j) % 15 == 0 ? 1 : 0));
    FrequencyMap.SineResponse inverted = mirror.frequencyMap().sineResponse();
    assertThat(inverted.antidiagonalShare()).isCloseTo(14.0 / 15, within(1e-12));
    assertThat(inverted.phase().get(2, 21)).isCloseTo(-Math.PI / 6, within(1e-12));
    assertThat(mirror.determinantSign()).hasValue(-1);
    FrequencyMap.SineResponse turned =
        Analysis.of(Matrices.of(16, 16, (i, j) -> (i + 1) % 16 == j ? 3 : 0))
            .frequencyMap()
            .sineResponse();
    assertThat(turned.diagonalShare()).isCloseTo(1, within(1e-12));
    assertThat(turned.amplitude()[2]).isCloseTo(3, within(1e-12));
    assertThat(turned.phase().get(2, 18)).isCloseTo(Math.PI / 4, within(1e-12));
  }

  @Test
  void heldOutSamplesExposeAFitToTooFew() {
    Descrambler layer = Layers.of(Matrices.of(16, 16, (i, j) -> i == j ? Math.pow(0.6, i) : 0));
    Validation few = layer.run(Samples.noise(10, 1)).taps().get(0).validation().orElseThrow();
    Validation many = layer.run(Samples.noise(4000, 1)).taps().get(0).validation().orElseThrow();
    assertThat(few.heldOut()).isGreaterThan(2 * few.fitted());
    assertThat(many.heldOut()).isCloseTo(many.fitted(), withinPercentage(10));
    assertThat(many.stableComponents()).isEqualTo(16);
  }

  @Test
  void comparisonSeesThroughReorderedNeuronsInDeepLayersToo() {
    Mlp mlp = Mlp.random(1, "tanh", 30, 24, 6, 2);
    int[] order = Matrices.risingOrder(new SplittableRandom(1).doubles(24).toArray());
    Mlp.Layer first = mlp.layers().get(0);
    Mlp twin =
        mlp.with(
                0,
                new Mlp.Layer(
                    "fc1",
                    Matrices.rows(first.weights(), order),
                    Matrices.pick(first.bias(), order),
                    "tanh"))
            .with(
                1,
                mlp.layers()
                    .get(1)
                    .with(
                        Mlp.times(
                            mlp.layers().get(1).weights(),
                            Matrices.transpose(Matrices.permutation(order)))));
    Result ours = ToyFormat.open(mlp).run();
    assertThat(ours.compare(ToyFormat.open(twin).run()).pairs())
        .hasSize(2)
        .allSatisfy(
            pair -> {
              assertThat(pair.raw()).isLessThan(0.3);
              assertThat(pair.similarity()).isCloseTo(1, within(1e-9));
            });
    assertThat(ours.compare(ToyFormat.open(Mlp.random(2, "tanh", 30, 20, 6, 2)).run()).pairs())
        .allSatisfy(pair -> assertThat(pair.similarity()).isCloseTo(pair.chance(), within(0.25)));
  }
}
