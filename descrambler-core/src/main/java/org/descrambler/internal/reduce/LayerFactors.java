package org.descrambler.internal.reduce;

import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A dense layer cut to the first directions of its signal z = Wx + b. With rows A that measure
 * them, and rows B that rebuild them, z ≈ Bᵀ (A W) x + b + (I − BᵀA) W mean(x). The directions are
 * principal components, of which the leading ones are recombined and ranked by what the output
 * responds to.
 */
final class LayerFactors {
  /**
   * The share of the mean sensitivity that every direction is granted, since slopes on a few
   * samples miss some.
   */
  private static final double RIDGE = 1e-2;

  private final DenseLayer layer;
  private final DMatrixRMaj measuring;
  private final DMatrixRMaj rebuilding;
  private final DMatrixRMaj reach;
  private final double[] mean;

  /**
   * Takes G = mean JᵀJ, for the slopes J of the output by the signal, along some orthonormal rows.
   */
  record Sensitivity(DMatrixRMaj along, DMatrixRMaj gram) {}

  LayerFactors(DenseLayer layer, LayerSignal signal, Sensitivity sensitivity) {
    this.layer = layer;
    mean = signal.mean();
    measuring = signal.pca().components().get().copy();
    rebuilding = measuring.copy();
    int count = Math.min(sensitivity.along().numRows, signal.varying());
    if (count > 1) rank(signal.pca(), sensitivity, count);
    reach = Matrices.times(Matrices.rows(measuring, 0, highestRank(layer)), layer.weights());
  }

  private void rank(Pca pca, Sensitivity sensitivity, int count) {
    DMatrixRMaj scaled = pca.scaled(count, 1);
    DMatrixRMaj overlaps = Matrices.timesTranspose(scaled, sensitivity.along());
    DMatrixRMaj effects =
        Matrices.timesTranspose(Matrices.times(overlaps, sensitivity.gram()), overlaps);
    double ridge = RIDGE * CommonOps_DDRM.trace(effects) / Matrices.energy(scaled);
    for (int i = 0; i < count; i++)
      effects.add(i, i, ridge * pca.deviations()[i] * pca.deviations()[i]);
    if (!(ridge > 0 && Matrices.finite(effects.data))) return;
    Pca.Ranked ranked = pca.ranked(effects);
    Matrices.setRows(measuring, 0, ranked.measuring());
    Matrices.setRows(rebuilding, 0, ranked.rebuilding());
  }

  /** The highest rank at which two factors have fewer weights than the layer. */
  static int highestRank(DenseLayer layer) {
    return (int)
        (((long) layer.inputs() * layer.outputs() - 1) / (layer.inputs() + layer.outputs()));
  }

  /** The number of weights at a rank. One above the highest stands for the whole layer. */
  static long weights(DenseLayer layer, int rank) {
    return rank > highestRank(layer)
        ? (long) layer.inputs() * layer.outputs()
        : (long) rank * (layer.inputs() + layer.outputs());
  }

  /** The product of the factors, for a trial. */
  Trials.Change change(int rank) {
    if (rank > highestRank(layer))
      return new Trials.Change(layer.weights(), new double[layer.outputs()]);
    return new Trials.Change(
        Matrices.transposeTimes(Matrices.rows(rebuilding, 0, rank), Matrices.rows(reach, 0, rank)),
        shift(rank));
  }

  /** The factors themselves; empty for the whole layer. */
  Optional<Edit> edit(int rank) {
    if (rank > highestRank(layer)) return Optional.empty();
    double[] bias = layer.bias();
    return Optional.of(
        new Edit(
            layer.name(),
            Matrices.transpose(Matrices.rows(rebuilding, 0, rank)),
            bias == null ? null : Matrices.combine(1, bias, 1, shift(rank)),
            Matrices.rows(reach, 0, rank),
            null,
            null));
  }

  private double[] shift(int rank) {
    DMatrixRMaj measured = Matrices.times(Matrices.rows(measuring, 0, rank), Matrices.column(mean));
    return Matrices.combine(
        1, mean, -1, Matrices.transposeTimes(Matrices.rows(rebuilding, 0, rank), measured).data);
  }
}
