package org.descrambler.internal.statistics;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * How a reference t and a signal s vary together.
 *
 * @param spread Σ (tᵢ − mean)² for each value of t
 * @param cross Σ (t − mean)(s − mean)ᵀ, with a row for each value of t
 */
public record CrossMoments(
    long count, double[] referenceMean, double[] signalMean, double[] spread, DMatrixRMaj cross)
    implements Statistic {

  /** Those of some pairs, one per row. */
  public static CrossMoments of(DMatrixRMaj references, DMatrixRMaj signals) {
    double[] referenceMean = mean(references);
    double[] signalMean = mean(signals);
    DMatrixRMaj t =
        Matrices.of(
            references.numRows,
            references.numCols,
            (i, j) -> references.unsafe_get(i, j) - referenceMean[j]);
    DMatrixRMaj s =
        Matrices.of(
            signals.numRows, signals.numCols, (i, j) -> signals.unsafe_get(i, j) - signalMean[j]);
    double[] spread = new double[t.numCols];
    for (int i = 0; i < t.numRows; i++)
      for (int j = 0; j < t.numCols; j++) spread[j] += t.unsafe_get(i, j) * t.unsafe_get(i, j);
    return new CrossMoments(
        t.numRows, referenceMean, signalMean, spread, Matrices.transposeTimes(t, s));
  }

  private static double[] mean(DMatrixRMaj rows) {
    double[] mean = new double[rows.numCols];
    for (int i = 0; i < rows.numRows; i++)
      for (int j = 0; j < mean.length; j++) mean[j] += rows.unsafe_get(i, j);
    return Vectors.map(mean, sum -> sum / Math.max(1, rows.numRows));
  }

  /** The moments that {@link #arrays} gave, if they are consistent. */
  public static Optional<Statistic> restore(long count, Function<String, Tensor> arrays) {
    CrossMoments read =
        new CrossMoments(
            count,
            arrays.apply("referenceMean").toDoubles(),
            arrays.apply("signalMean").toDoubles(),
            arrays.apply("spread").toDoubles(),
            Matrices.of(arrays.apply("cross")));
    boolean fits =
        read.cross.numRows == read.spread.length
            && read.cross.numRows == read.referenceMean.length
            && read.cross.numCols == read.signalMean.length;
    return fits ? Optional.of(read) : Optional.empty();
  }

  @Override
  public Map<String, Tensor> arrays() {
    return new TreeMap<>(
        Map.of(
            "referenceMean",
            Matrices.tensor(referenceMean),
            "signalMean",
            Matrices.tensor(signalMean),
            "spread",
            Matrices.tensor(spread),
            "cross",
            Matrices.tensor(cross)));
  }

  /** The sums add, plus n₁n₂/n · δt δsᵀ for the differences δ of the means. */
  @Override
  public CrossMoments merge(Statistic statistic) {
    CrossMoments other = (CrossMoments) statistic;
    if (count == 0 || other.count == 0) return count == 0 ? other : this;
    double share = (double) other.count / (double) (count + other.count);
    double weight = (double) count * share;
    double[] dt = Matrices.combine(1, other.referenceMean, -1, referenceMean);
    double[] ds = Matrices.combine(1, other.signalMean, -1, signalMean);
    DMatrixRMaj sum = Matrices.combine(1, cross, 1, other.cross);
    Matrices.addOuter(sum, weight, dt, ds);
    return new CrossMoments(
        count + other.count,
        Matrices.combine(1, referenceMean, share, dt),
        Matrices.combine(1, signalMean, share, ds),
        Vectors.of(dt.length, i -> spread[i] + other.spread[i] + weight * dt[i] * dt[i]),
        sum);
  }

  /** With only some values of the reference. */
  public CrossMoments keeping(int[] values) {
    return new CrossMoments(
        count,
        Matrices.pick(referenceMean, values),
        signalMean,
        Matrices.pick(spread, values),
        Matrices.rows(cross, values));
  }

  /** With W s in place of s. */
  public CrossMoments through(DMatrixRMaj weights) {
    return new CrossMoments(
        count,
        referenceMean,
        Matrices.times(weights, Matrices.column(signalMean)).data,
        spread,
        Matrices.timesTranspose(cross, weights));
  }

  /** Whether a value of the reference varies by more than float32 rounds. */
  public boolean varies(int value) {
    return spread[value] > 1e-14 * (double) count * referenceMean[value] * referenceMean[value];
  }
}
