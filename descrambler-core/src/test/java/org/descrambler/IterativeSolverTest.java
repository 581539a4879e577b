package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IterativeSolverTest {
  private static TapResult first(Descrambler descrambler) {
    return descrambler.control(false).run(Samples.noise(200, 1)).taps().get(0);
  }

  @Property(tries = 12, seed = "5")
  void cayleyReachesTheExactOptimum(
      @ForAll @IntRange(min = 2, max = 7) int width, @ForAll long seed) {
    for (Criterion criterion :
        List.of(
            Criteria.smoothness(),
            Criteria.autocorrelation(),
            Criteria.diagonalSum(),
            Criteria.diagonalNorm())) {
      Descrambler layer = Layers.of(Mlp.gaussian(width, 2 * width, 1, seed)).criterion(criterion);
      TapResult tap = first(layer.solver(Solver.CAYLEY));
      assertThat(tap.after())
          .as(criterion.name())
          .isCloseTo(first(layer).after(), withinPercentage(1e-4));
      assertThat(tap.gap().orElseThrow()).isLessThan(1e-6);
      assertThat(Matrices.orthogonalityError(tap.rotation())).isLessThan(1e-12);
    }
  }

  @Test
  void cayleyReachesASolutionWithAnEigenvalueOfMinusOne() {
    DMatrixRMaj turn = Mlp.rotation(4, 1);
    DMatrixRMaj halfTurn =
        Mlp.times(Mlp.times(turn, CommonOps_DDRM.diag(-1, -1, 1, 1)), Matrices.transpose(turn));
    // The identity is a stationary point of this problem, too.
    TapResult tap =
        first(Layers.of(halfTurn).criterion(Criteria.diagonalSum()).solver(Solver.CAYLEY));
    assertThat(Mlp.distance(tap.rotation(), halfTurn)).isLessThan(1e-6);
    assertThat(tap.stopReason()).isEqualTo(StopReason.CONVERGED);
  }

  @Test
  void cayleyHonoursLimitsAndAnInitialGuess() {
    Descrambler layer = Layers.of(Mlp.gaussian(10, 20, 1, 1));
    Descrambler cayley = layer.solver(Solver.CAYLEY);
    TapResult limited = first(cayley.maxIterations(3));
    assertThat(limited.stopReason()).isEqualTo(StopReason.ITERATION_LIMIT);
    assertThat(limited.iterations()).isEqualTo(3);
    assertThat(limited.gap().orElseThrow()).isGreaterThan(1e-3);
    assertThat(first(cayley.timeLimit(Duration.ofNanos(1))).stopReason())
        .isEqualTo(StopReason.TIME_LIMIT);
    assertThat(
            first(
                    cayley
                        .maxIterations(3)
                        .initialGuess(layer.run(Samples.noise(200, 1)).rotations()))
                .gap()
                .orElseThrow())
        .isLessThan(1e-10);
  }

  @Test
  void aMonitorSeesProgressAndCancels() {
    AtomicLong reached = new AtomicLong();
    Monitor monitor =
        new Monitor() {
          @Override
          public void progress(String stage, long done, long total) {
            if (stage.startsWith("Solving fc1")) reached.set(done);
          }

          @Override
          public boolean cancelled() {
            return reached.get() == 5;
          }
        };
    assertThatThrownBy(
            () ->
                first(Layers.of(Mlp.gaussian(10, 20, 1, 1)).solver(Solver.CAYLEY).monitor(monitor)))
        .isInstanceOf(CancellationException.class);
    assertThat(reached).hasValue(5);
  }

  @ParameterizedTest
  @ValueSource(strings = {"periodic", "open"})
  void aSmoothLayerWithShuffledNeuronsIsPutBackInOrder(String ends) {
    int d = 40;
    boolean ring = ends.equals("periodic");
    DMatrixRMaj smooth =
        Matrices.of(
            d,
            6,
            (i, k) ->
                ring
                    ? Math.cos((k / 2 + 1) * 2 * Math.PI * i / d + k % 2 * Math.PI / 2)
                        / (1 + k / 2)
                    : Math.cos((k + 1) * Math.PI * (i + 0.5) / d) / (1 + k));
    int[] shuffle = Matrices.risingOrder(new SplittableRandom(1).doubles(d).toArray());
    TapResult tap =
        first(
            Layers.of(Matrices.rows(smooth, shuffle))
                .criterion(Criteria.smoothness().with("ends", ends))
                .group(Group.PERMUTATION));
    int[] order = Matrices.asOrder(tap.rotation()).orElseThrow();
    for (int i = 1; i < d; i++)
      assertThat(Math.abs(shuffle[order[i]] - shuffle[order[i - 1]])).isIn(1, ring ? d - 1 : 1);
  }

  @Property(tries = 20, seed = "6")
  void assignmentEqualsTheBestOfAllOrders(@ForAll long seed) {
    DMatrixRMaj weights = Mlp.gaussian(5, 4, 1, seed);
    double best =
        IntStream.range(0, 625)
            .mapToObj(n -> new int[] {n % 5, n / 5 % 5, n / 25 % 5, n / 125})
            .filter(rows -> Arrays.stream(rows).distinct().count() == 4)
            .mapToDouble(rows -> CommonOps_DDRM.trace(Matrices.rows(weights, rows)))
            .max()
            .orElseThrow();
    assertThat(
            CommonOps_DDRM.trace(
                first(Layers.of(weights).criterion(Criteria.diagonalSum()).group(Group.PERMUTATION))
                    .weights()))
        .isCloseTo(best, within(1e-12));
  }
}
