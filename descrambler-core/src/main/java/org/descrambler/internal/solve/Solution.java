package org.descrambler.internal.solve;

import java.util.OptionalDouble;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;

/**
 * A rotation and how it was found.
 *
 * @param bound the proven limit of the objective, if one is known
 */
public record Solution(
    DMatrixRMaj p, double before, double after, OptionalDouble bound, Search search) {
  /**
   * How a solver ran.
   *
   * @param gradientNorm where a solver used gradients, their norm on the group at the end
   */
  public record Search(
      String solver, int iterations, StopReason stop, OptionalDouble gradientNorm) {
    Search(String solver, int iterations, StopReason stop) {
      this(solver, iterations, stop, OptionalDouble.empty());
    }
  }

  static Solution exact(String solver, DMatrixRMaj p, double before, double optimum) {
    return new Solution(
        p, before, optimum, OptionalDouble.of(optimum), new Search(solver, 0, StopReason.EXACT));
  }

  Solution withBound(OptionalDouble limit) {
    return new Solution(p, before, after, limit, search);
  }

  /** All of it but P. */
  public Score score() {
    return new Score(before, after, bound, search);
  }

  /** How good a rotation is. */
  public record Score(double before, double after, OptionalDouble bound, Search search) {
    /** |after − bound| as a share of the larger of the two. */
    public OptionalDouble gap() {
      if (bound.isEmpty()) return bound;
      double distance = Math.abs(after - bound.getAsDouble());
      double size = Math.max(Math.abs(after), Math.abs(bound.getAsDouble()));
      return OptionalDouble.of(distance == 0 ? 0 : distance / size);
    }
  }
}
