package org.descrambler.internal.solve;

import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import org.descrambler.Significance;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.statistics.InputMoments;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Tests whether weights could be random. The statistic is the least roughness of their centred
 * signal, Σ k⁴ λ / Σ λ, whatever the criterion: training lowers it, by gathering the signal into
 * few components. Rotating the inputs keeps the singular values, and shuffling each column keeps
 * each input's scale; only weights that lie below both differ.
 */
final class RandomisationTest {
  private static final int DRAWS = 19;
  private static final int MOST_NEURONS = 96;
  private final SplittableRandom random = new SplittableRandom(0);
  private final DMatrixRMaj weights;
  private final DMatrixRMaj covariance;

  private RandomisationTest(DMatrixRMaj weights, DMatrixRMaj covariance) {
    this.weights = weights;
    this.covariance = covariance;
  }

  /**
   * Tests a seeded block of the weights; empty if that has a single row or column, or gives no
   * signal.
   *
   * @param inputs null where the input cannot be computed; it is then taken as white
   */
  static Optional<Significance> test(DMatrixRMaj layer, @Nullable InputMoments inputs) {
    int[] rows = Matrices.someIndices(layer.numRows, MOST_NEURONS);
    int[] columns = Matrices.someIndices(layer.numCols, InputMoments.WIDEST);
    DMatrixRMaj covariance =
        inputs == null ? Matrices.identity(columns.length) : inputs.moments().second(true);
    RandomisationTest test =
        new RandomisationTest(
            Matrices.of(rows.length, columns.length, (i, j) -> layer.get(rows[i], columns[j])),
            covariance);
    double observed = test.roughness(test.weights);
    if (Math.min(rows.length, columns.length) < 2 || Double.isNaN(observed))
      return Optional.empty();
    double shuffled =
        pValue(
            observed, () -> test.roughness(Matrices.shuffledByColumn(test.weights, test.random)));
    if (inputs == null || isWhite(covariance, inputs.moments().count()))
      return Optional.of(new Significance(shuffled, false));
    return Optional.of(
        new Significance(Math.max(shuffled, pValue(observed, test.rotated())), true));
  }

  /** A draw that ties, to rounding, counts against the layer. */
  private static double pValue(double observed, DoubleSupplier draw) {
    long asLow =
        DoubleStream.generate(draw)
            .limit(DRAWS)
            .filter(value -> !(value > observed * (1 + 1e-6) + 1e-6))
            .count();
    return (1.0 + (double) asLow) / (1 + DRAWS);
  }

  /**
   * John's measure of unequal eigenvalues, n tr(C²)/tr(C)² − 1, is about (n + 1)/N for N white
   * samples.
   */
  private static boolean isWhite(DMatrixRMaj c, long samples) {
    int n = c.numRows;
    double measure = n * Matrices.energy(c) / Math.pow(CommonOps_DDRM.trace(c), 2) - 1;
    return measure * (double) (samples - 1) < n + 1 + Math.max(10, 0.25 * n) && measure < 1;
  }

  private double roughness(DMatrixRMaj w) {
    return ofSignal(Matrices.timesTranspose(Matrices.times(w, covariance), w));
  }

  private double ofSignal(DMatrixRMaj c) {
    double[] values = Backends.algebra().eigenvalues(c);
    double roughness = 0;
    for (int i = 0; i < values.length; i++) {
      int frequency = (i + 1) / 2;
      // Rounding in the null space would be multiplied by k⁴.
      if (values[i] > 1e-12 * values[0]) roughness += Math.pow(frequency, 4) * values[i];
    }
    return roughness / CommonOps_DDRM.trace(c);
  }

  /**
   * W Q has the signal of Σ S, where S has random orthonormal rows: (G Gᵀ)^-½ G for a Gaussian G.
   */
  private DoubleSupplier rotated() {
    double[] singular =
        Vectors.map(
            Backends.algebra().eigenvalues(Matrices.smallerGram(weights)),
            value -> Math.sqrt(Math.max(0, value)));
    int n = weights.numCols;
    return () -> {
      DMatrixRMaj gaussian = Matrices.of(n, singular.length, (i, j) -> random.nextGaussian());
      LinearAlgebra.Eigen gram =
          Backends.algebra().eigen(Matrices.transposeTimes(gaussian, gaussian));
      double[] inverseRoots =
          Vectors.map(gram.values(), value -> value > 0 ? 1 / Math.sqrt(value) : 0);
      DMatrixRMaj whitening =
          new QuadraticCriterion.Operator(inverseRoots, gram.vectors()).matrix(Backends.algebra());
      CommonOps_DDRM.multRows(singular, whitening);
      return roughness(Matrices.timesTranspose(whitening, gaussian));
    };
  }
}
