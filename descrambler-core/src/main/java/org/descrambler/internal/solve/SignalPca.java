package org.descrambler.internal.solve;

import java.util.function.Supplier;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * The principal components of a tap's centred signal, strongest first. Those without any signal may
 * be absent.
 *
 * @param components one per row
 * @param deviations the signal's standard deviation along each
 */
public record SignalPca(Supplier<DMatrixRMaj> components, double[] deviations) {
  public static SignalPca of(SignalMoments moments) {
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(moments.scatter());
    return new SignalPca(
        eigen::vectors,
        Vectors.map(
            eigen.values(), value -> Math.sqrt(Math.max(0, value) / (double) moments.count())));
  }

  SignalPca keptIn(SpillStore store) {
    return new SignalPca(store.put(components.get()), deviations);
  }
}
