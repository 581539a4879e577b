package org.descrambler.internal.solve;

import java.util.function.Supplier;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.ejml.data.DMatrixRMaj;

/**
 * What an intervention needs to know of a tap.
 *
 * @param mean that of what its weights receive
 * @param components gives the principal components of its centred signal, one per row, strongest
 *     first; those without any signal may be absent
 */
public record SignalPca(double[] mean, Supplier<DMatrixRMaj> components) {
  /** For criteria that gather no moments. */
  static SignalPca ofFirstSamples(double[] mean, Job job, TapSite site, SampleSummary source) {
    return new SignalPca(
        mean, () -> Backends.algebra().eigen(source.moments(job, site).scatter()).vectors());
  }
}
