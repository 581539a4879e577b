package org.descrambler.internal.solve;

import java.util.Arrays;
import java.util.function.Supplier;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.gather.SignalMoments;
import org.descrambler.internal.gather.Source;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Site;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What an intervention needs to know of a tap.
 *
 * @param mean that of what its weights receive
 * @param components gives the principal components of its centred signal, one per row, strongest
 *     first; those without any signal may be absent
 */
public record Spread(double[] mean, Supplier<DMatrixRMaj> components) {
  /** From the moments of the signal; or of the input, if the weights are given. */
  static Spread of(double[] mean, SignalMoments moments, @Nullable DMatrixRMaj weights) {
    return new Spread(mean, () -> weights == null ? principal(moments) : lifted(moments, weights));
  }

  /** For criteria that gather no moments. */
  static Spread ofFirstSamples(double[] mean, Job job, Site site, Source source) {
    return new Spread(mean, () -> principal(source.moments(job, site)));
  }

  private static DMatrixRMaj principal(SignalMoments moments) {
    return Backends.algebra().eigen(moments.scatter()).vectors();
  }

  /** With the input's covariance L Lᵀ, they are the left singular vectors of W L. */
  private static DMatrixRMaj lifted(SignalMoments input, DMatrixRMaj weights) {
    LinearAlgebra algebra = Backends.algebra();
    Spectrum own = Spectrum.of(algebra, input.scatter());
    DMatrixRMaj root =
        Matrices.of(
            input.width(),
            input.width(),
            (i, j) -> Math.sqrt(own.values()[i]) * own.vectors().unsafe_get(i, j));
    DMatrixRMaj reach = algebra.multiply(root, false, weights, true);
    Spectrum within = Spectrum.of(algebra, algebra.multiply(reach, false, reach, true));
    int count =
        (int)
            Arrays.stream(within.values())
                .filter(value -> value > 1e-13 * within.values()[0])
                .count();
    DMatrixRMaj scaled = algebra.multiply(Matrices.rows(within.vectors(), 0, count), reach);
    return Matrices.of(
        count, scaled.numCols, (i, j) -> scaled.unsafe_get(i, j) / Math.sqrt(within.values()[i]));
  }
}
