package org.descrambler.internal.statistics;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Count, mean and centred scatter Σ (s − mean)(s − mean)ᵀ. */
public record SignalMoments(long count, double[] mean, DMatrixRMaj scatter) implements Statistic {
  public static SignalMoments empty(int width) {
    return new SignalMoments(0, new double[width], new DMatrixRMaj(width, width));
  }

  /** The moments that {@link #arrays} gave, if they are consistent. */
  public static Optional<Statistic> restore(long count, Function<String, Tensor> arrays) {
    double[] mean = arrays.apply("mean").toDoubles();
    DMatrixRMaj scatter = Matrices.of(arrays.apply("scatter"));
    boolean square = scatter.numRows == mean.length && scatter.numCols == mean.length;
    return square ? Optional.of(new SignalMoments(count, mean, scatter)) : Optional.empty();
  }

  @Override
  public Map<String, Tensor> arrays() {
    return new TreeMap<>(
        Map.of("mean", Tensor.of(mean, width()), "scatter", Matrices.tensor(scatter)));
  }

  public int width() {
    return mean.length;
  }

  /**
   * The moments of both sets: the scatters add, plus n₁n₂/n · δδᵀ for the difference δ of the
   * means.
   */
  @Override
  public SignalMoments merge(Statistic statistic) {
    SignalMoments other = (SignalMoments) statistic;
    if (count == 0 || other.count == 0) return count == 0 ? other : this;
    long total = count + other.count;
    double[] delta = Vectors.of(width(), i -> other.mean[i] - mean[i]);
    double share = (double) other.count / (double) total;
    double weight = (double) count * share;
    DMatrixRMaj sum = Matrices.combine(1, scatter, 1, other.scatter);
    Matrices.addOuter(sum, weight, delta, delta);
    return new SignalMoments(total, Matrices.combine(1, mean, share, delta), sum);
  }

  /** mean(s sᵀ), or the covariance if centred. */
  public DMatrixRMaj second(boolean centred) {
    DMatrixRMaj second = scatter.copy();
    CommonOps_DDRM.divide(second, (double) count);
    if (!centred) Matrices.addOuter(second, 1, mean, mean);
    return second;
  }

  /** The moments of (s, 1), on which a bias acts as one more column of weights. */
  public SignalMoments withConstant() {
    double[] longer = Arrays.copyOf(mean, width() + 1);
    longer[width()] = 1;
    return new SignalMoments(count, longer, Matrices.resized(scatter, width() + 1, width() + 1));
  }
}
