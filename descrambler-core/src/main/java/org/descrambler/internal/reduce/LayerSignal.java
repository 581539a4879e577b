package org.descrambler.internal.reduce;

import java.util.Arrays;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Probe;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A dense layer's Wx. A layer without a bias has no place for a mean, so its components are those
 * of the uncentred signal.
 *
 * @param mean W mean(x); zeros for a layer without a bias
 */
record LayerSignal(Pca pca, double[] mean) {
  /**
   * So many components at most are ranked by what the output responds to, as each takes a run of
   * the model.
   */
  static final int MOST_RANKED = 256;

  /** Takes the moments of what {@link #probe} reads. */
  static LayerSignal of(DenseLayer layer, SignalMoments moments) {
    double[] bias = layer.bias();
    DMatrixRMaj second = moments.second(bias != null);
    int count = Math.min(width(layer), Math.max(MOST_RANKED, LayerFactors.highestRank(layer)));
    if (!readsInput(layer)) {
      LinearAlgebra.Eigen eigen = Backends.algebra().eigen(second, count);
      double[] mean =
          bias == null
              ? new double[layer.outputs()]
              : Matrices.combine(1, moments.mean(), -1, bias);
      return new LayerSignal(
          new Pca(eigen::vectors, Arrays.copyOf(roots(eigen.values()), count)), mean);
    }
    // With the inputs' moment C = RᵀR, the components are the left singular vectors of W Rᵀ.
    DMatrixRMaj weights = layer.weights();
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(second);
    DMatrixRMaj root = eigen.vectors();
    CommonOps_DDRM.multRows(roots(eigen.values()), root);
    LinearAlgebra.Svd svd = Backends.algebra().svd(Matrices.timesTranspose(weights, root));
    DMatrixRMaj components = Matrices.rows(Matrices.transpose(svd.u()), 0, count);
    double[] mean =
        bias == null
            ? new double[layer.outputs()]
            : Matrices.times(weights, Matrices.column(moments.mean())).data;
    return new LayerSignal(new Pca(() -> components, Arrays.copyOf(svd.values(), count)), mean);
  }

  private static double[] roots(double[] variances) {
    return Vectors.map(variances, variance -> Math.sqrt(Math.max(0, variance)));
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

  /** How many of the components vary enough for float32 to show a step along them. */
  int varying() {
    return (int)
        Arrays.stream(pca.deviations()).filter(each -> each > 1e-4 * pca.deviations()[0]).count();
  }
}
