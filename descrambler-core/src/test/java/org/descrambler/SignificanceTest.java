package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SignificanceTest {
  private static final int INPUTS = 24;

  /** Samples whose variance falls steeply along random directions. */
  private static final DMatrixRMaj X =
      Mlp.times(
          Mlp.gaussian(400, INPUTS, 1, 1),
          Matrices.of(
              INPUTS, INPUTS, (i, j) -> Math.pow(0.85, i) * Mlp.rotation(INPUTS, 2).get(i, j)));

  private static TapResult tap(DMatrixRMaj weights, DMatrixRMaj x, Criterion criterion) {
    return Layers.of(weights).criterion(criterion).run(Mlp.samples(x)).taps().get(0);
  }

  private static DMatrixRMaj aligned(int width) {
    DMatrixRMaj learned =
        Mlp.times(Mlp.gaussian(width, 2, 3, 3), Matrices.rows(Mlp.rotation(INPUTS, 2), 0, 2));
    return Matrices.combine(1, learned, 1, Mlp.gaussian(width, INPUTS, 0.3, 4));
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 16, 200})
  void weightsThatMovedWithTheDataDifferInNarrowAndWideLayersAndForEveryCriterion(int width) {
    for (Criterion criterion :
        List.of(Criteria.smoothness(), Criteria.match(), Criteria.diagonalSum())) {
      TapResult tap = tap(aligned(width), X, criterion);
      assertThat(tap.significance()).contains(new Significance(0.05, true));
      assertThat(tap.control().orElseThrow().verdict()).isEqualTo(Control.Verdict.DIFFERENT);
    }
  }

  @Test
  void onWhiteNoiseTheShufflesAloneGiveEvenlySpreadPValues() {
    DMatrixRMaj white = Mlp.gaussian(400, 10, 1, 0);
    List<Significance> tests =
        IntStream.range(1, 201)
            .mapToObj(
                seed ->
                    tap(Mlp.gaussian(8, 10, 1, seed), white, Criteria.smoothness())
                        .significance()
                        .orElseThrow())
            .toList();
    assertThat(tests).noneMatch(Significance::rotated);
    // A uniform p-value on twentieths has the mean 0.525, and over 200 draws a standard error of
    // 0.02.
    assertThat(tests.stream().mapToDouble(Significance::pValue).average().orElseThrow())
        .isCloseTo(0.525, within(0.06));
    assertThat(tests.get(0).toString()).contains("its input is white");
  }

  @Test
  void neitherOrthogonalLayersNorFoldedScalesPassForTraining() {
    DMatrixRMaj scales =
        CommonOps_DDRM.diag(
            IntStream.range(0, INPUTS).mapToDouble(j -> Math.pow(1.3, j)).toArray());
    long different =
        IntStream.range(0, 40)
            .mapToObj(
                seed ->
                    seed % 2 == 0
                        ? Matrices.rows(Mlp.rotation(INPUTS, 10 + seed), 0, 16)
                        : Mlp.times(Mlp.gaussian(16, INPUTS, 1, seed), scales))
            .filter(
                weights ->
                    tap(weights, X, Criteria.smoothness()).control().orElseThrow().verdict()
                        == Control.Verdict.DIFFERENT)
            .count();
    assertThat(different).isLessThanOrEqualTo(4);
  }

  @Test
  void aSingleNeuronCannotBeTested() {
    assertThat(tap(Mlp.gaussian(1, INPUTS, 1, 1), X, Criteria.smoothness()).significance())
        .isEmpty();
  }
}
