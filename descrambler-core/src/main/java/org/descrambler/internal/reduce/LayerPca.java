package org.descrambler.internal.reduce;

import java.util.Optional;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * A dense layer cut to the leading principal components V of its signal z = Wx + b, one per row: z
 * ≈ Vᵀ (V W) x + b + (I − VᵀV) W mean(x). A layer without a bias has no place for that mean, so its
 * components are those of the uncentred signal.
 */
final class LayerPca {
  private final DenseLayer layer;
  private final DMatrixRMaj components;
  private final DMatrixRMaj reach;

  /** W mean(x); zeros for a layer without a bias. */
  private final double[] mean;

  /** Takes the moments of what {@link #probe} reads. */
  LayerPca(DenseLayer layer, SignalMoments moments) {
    this.layer = layer;
    DMatrixRMaj weights = layer.weights();
    double[] bias = layer.bias();
    DMatrixRMaj second = moments.second(bias != null);
    int ranks = highestRank(layer);
    components =
        readsInput(layer)
            ? fromInput(weights, second, ranks)
            : Backends.algebra().eigen(second, ranks).vectors();
    reach = Matrices.times(components, weights);
    if (bias == null) mean = new double[layer.outputs()];
    else if (readsInput(layer))
      mean = Matrices.times(weights, Matrices.column(moments.mean())).data;
    else mean = Matrices.combine(1, moments.mean(), -1, bias);
  }

  /** With the inputs' moment C = Rᵀ R, the components are the left singular vectors of W Rᵀ. */
  private static DMatrixRMaj fromInput(DMatrixRMaj weights, DMatrixRMaj second, int ranks) {
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(second);
    DMatrixRMaj root =
        Matrices.of(
            second.numRows,
            second.numCols,
            (i, j) -> Math.sqrt(Math.max(0, eigen.values()[i])) * eigen.vectors().unsafe_get(i, j));
    return Matrices.rows(
        Matrices.transpose(Backends.algebra().svd(Matrices.timesTranspose(weights, root)).u()),
        0,
        ranks);
  }

  private static boolean readsInput(DenseLayer layer) {
    return layer.inputs() < layer.outputs();
  }

  /** The narrower side of a layer. */
  static Probe probe(DenseLayer layer) {
    return new Probe(layer.name(), readsInput(layer) ? Probe.Point.INPUT : Probe.Point.PRE);
  }

  static int width(DenseLayer layer) {
    return Math.min(layer.inputs(), layer.outputs());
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
        Matrices.transposeTimes(Matrices.rows(components, 0, rank), Matrices.rows(reach, 0, rank)),
        shift(rank));
  }

  /** The factors themselves; empty for the whole layer. */
  Optional<Edit> edit(int rank) {
    if (rank > highestRank(layer)) return Optional.empty();
    double[] bias = layer.bias();
    return Optional.of(
        new Edit(
            layer.name(),
            Matrices.transpose(Matrices.rows(components, 0, rank)),
            bias == null ? null : Matrices.combine(1, bias, 1, shift(rank)),
            Matrices.rows(reach, 0, rank),
            null,
            null));
  }

  private double[] shift(int rank) {
    DMatrixRMaj kept = Matrices.rows(components, 0, rank);
    return Matrices.combine(
        1,
        mean,
        -1,
        Matrices.transposeTimes(kept, Matrices.times(kept, Matrices.column(mean))).data);
  }
}
