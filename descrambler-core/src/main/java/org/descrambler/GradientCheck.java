package org.descrambler;

import java.util.List;
import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.solve.TapProblem;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Objective;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Tests a criterion's gradient against central differences of its value. */
public final class GradientCheck {
  private static final double STEP = 1e-6;

  private GradientCheck() {}

  /**
   * The distance between the two gradients as a share of their size, for seeded random weights and
   * signals, at a random rotation. A correct gradient gives less than 1e-5.
   */
  public static double error(Criterion criterion, int width, long seed) {
    criterion
        .obstacle(width)
        .ifPresent(
            reason -> {
              throw new InputException("Cannot check %s: %s.", criterion.name(), reason);
            });
    LinearAlgebra algebra = Backends.algebra();
    SplittableRandom random = new SplittableRandom(seed);
    Tensor signals =
        Matrices.tensor(Matrices.of(3 * width, width, (i, j) -> 0.5 + random.nextGaussian()));
    try (MomentAccumulator sums = new MomentAccumulator(width);
        SignalSpool spool = new SignalSpool(width)) {
      sums.add(signals);
      spool.add(signals);
      DMatrixRMaj weights = Matrices.of(width, width + 2, (i, j) -> random.nextGaussian());
      Objective objective =
          criterion.objective(
              new TapProblem(
                  weights,
                  0,
                  new TapProblem.Signals(
                      sums.moments(), null, List.of(spool), related(criterion, signals, random))));
      DMatrixRMaj p =
          algebra.completeBasis(Matrices.of(width, width, (i, j) -> random.nextGaussian()));
      DMatrixRMaj claimed = objective.evaluate(p).gradient();
      DMatrixRMaj measured =
          Matrices.of(
              width,
              width,
              (i, j) ->
                  (shifted(objective, p, i, j, STEP) - shifted(objective, p, i, j, -STEP))
                      / (2 * STEP));
      double size = Math.max(Matrices.energy(claimed), Matrices.energy(measured));
      return size == 0
          ? 0
          : Math.sqrt(Matrices.energy(Matrices.combine(1, claimed, -1, measured)) / size);
    }
  }

  private static TapProblem.@Nullable Related related(
      Criterion criterion, Tensor signals, SplittableRandom random) {
    if (criterion.reference().isEmpty()) return null;
    DMatrixRMaj s = Matrices.of(signals);
    return new TapProblem.Related(
        CrossMoments.of(Matrices.of(s.numRows, s.numCols, (i, j) -> random.nextGaussian()), s), 0);
  }

  private static double shifted(
      Objective objective, DMatrixRMaj p, int row, int column, double step) {
    DMatrixRMaj moved = p.copy();
    moved.add(row, column, step);
    return objective.evaluate(moved).value();
  }
}
