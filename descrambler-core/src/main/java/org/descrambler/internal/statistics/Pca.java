package org.descrambler.internal.statistics;

import java.util.function.Supplier;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The principal components of a layer's signal, strongest first. Those without any signal may be
 * absent.
 *
 * @param components one per row
 * @param deviations the signal's standard deviation along each
 */
public record Pca(Supplier<DMatrixRMaj> components, double[] deviations) {
  public static Pca of(SignalMoments moments) {
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(moments.scatter());
    return new Pca(
        eigen::vectors,
        Vectors.map(
            eigen.values(), value -> Math.sqrt(Math.max(0, value) / (double) moments.count())));
  }

  public Pca keptIn(SpillStore store) {
    return new Pca(store.put(components.get()), deviations);
  }

  /** The first components, each times a power of its deviation. */
  public DMatrixRMaj scaled(int count, int power) {
    DMatrixRMaj rows = Matrices.rows(components.get(), 0, count);
    CommonOps_DDRM.multRows(Vectors.of(count, i -> Math.pow(deviations[i], power)), rows);
    return rows;
  }

  /** Directions of the signal: the rows of A measure them, and those of B rebuild them. */
  public record Ranked(DMatrixRMaj measuring, DMatrixRMaj rebuilding) {}

  /**
   * Recombines the leading components, and ranks them by what the output responds to. For
   * components V with deviations Λ, the eigenvectors E of their effects give A = E Λ⁻¹ V and B = E
   * Λ V.
   *
   * @param effects Λ V G Vᵀ Λ, where G = mean JᵀJ for the slopes J of the output by the signal
   */
  public Ranked ranked(DMatrixRMaj effects) {
    DMatrixRMaj order = Backends.algebra().eigen(effects).vectors();
    return new Ranked(
        Matrices.times(order, scaled(effects.numRows, -1)),
        Matrices.times(order, scaled(effects.numRows, 1)));
  }
}
