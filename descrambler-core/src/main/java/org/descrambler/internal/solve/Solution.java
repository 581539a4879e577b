package org.descrambler.internal.solve;

import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * A rotation and how it was found.
 *
 * @param bound the proven limit of the objective, if one is known
 * @param gradientNorm where a solver used gradients, their norm on the group at the end
 */
public record Solution(
    DMatrixRMaj p,
    double before,
    double after,
    @Nullable Double bound,
    String solver,
    int iterations,
    StopReason stop,
    @Nullable Double gradientNorm) {
  Solution withBound(@Nullable Double limit) {
    return new Solution(p, before, after, limit, solver, iterations, stop, gradientNorm);
  }
}
