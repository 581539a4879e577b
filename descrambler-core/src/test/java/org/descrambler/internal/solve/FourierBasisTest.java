package org.descrambler.internal.solve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Map;
import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Smoothness;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FourierBasisTest {
  /** Powers of two, mixed radices and a large prime take different routes through the FFT. */
  @ParameterizedTest
  @ValueSource(ints = {2, 3, 4, 5, 6, 7, 8, 9, 16, 24, 27, 211, 214})
  void theTransformGivesWhatTheMatrixOfWavesGives(int width) {
    for (int inputs : new int[] {Math.max(1, width / 3), width + 2}) {
      DMatrixRMaj weights = Mlp.gaussian(width, inputs, 1, width);
      MomentAccumulator sums = new MomentAccumulator(inputs);
      sums.add(Matrices.tensor(Mlp.gaussian(2 * width + 9, inputs, 1, 5)));
      AffineMap lift = AffineMap.of(weights, Mlp.gaussian(1, width, 1, 6).data);
      TapProblem problem =
          new TapProblem(weights, 0, new TapProblem.Signals(sums.moments(), lift, List.of(), null));
      sums.close();
      Smoothness criterion = new Smoothness(Map.of());
      BrockettSolver quick = new BrockettSolver(criterion, width, true);
      Solution found = quick.solve(problem);
      Solution expected = new BrockettSolver(criterion, width, false).solve(problem);

      assertThat(Mlp.distance(found.p(), expected.p())).isLessThan(1e-11);
      assertThat(CommonOps_DDRM.det(found.p())).isCloseTo(1, within(1e-10));
      assertThat(found.before())
          .isCloseTo(
              criterion.objective(problem).evaluate(Matrices.identity(width)).value(),
              withinPercentage(1e-8));
      if (problem.reduces())
        assertThat(Mlp.distance(quick.descrambledWeights(problem), Mlp.times(found.p(), weights)))
            .isLessThan(1e-10);
    }
  }
}
