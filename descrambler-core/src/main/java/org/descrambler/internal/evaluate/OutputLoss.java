package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * What a changed model loses of the original's outputs, as 1 − R².
 *
 * @param closeness pooled over the outputs
 * @param pooled the loss behind that
 * @param parts the loss of each output; or where their values differ tenfold in scale, of each
 *     value
 */
public record OutputLoss(Baseline.Closeness closeness, Estimate pooled, List<Estimate> parts) {
  /** A loss, and its standard error over the samples. */
  public record Estimate(double value, double standardError) {
    /** Takes each row's squared error, and Σ (y − mean)² of the same values. */
    static Estimate of(double[] errors, double variation) {
      return new Estimate(
          Vectors.sum(errors) / variation,
          Math.sqrt(errors.length) * Vectors.deviation(errors) / variation);
    }
  }

  /** That of another model, which has the same answers in the same order. */
  public static OutputLoss of(Baseline baseline, Network other, int threads) {
    List<List<Tensor>> given =
        baseline.batches().stream().<List<Tensor>>map(batch -> new ArrayList<>()).toList();
    for (Answer answer : other.answers()) {
      try (ActivationPropagator model = other.signals(List.of(), answer.name(), threads)) {
        for (int i = 0; i < given.size(); i++)
          given.get(i).add(model.run(baseline.batches().get(i)).get(0));
      }
    }
    return of(baseline, given);
  }

  /** Takes what trials give. */
  static OutputLoss of(Baseline baseline, List<List<Tensor>> trial) {
    Baseline.Closeness closeness = baseline.compare(trial);
    Estimate all = new Estimate(Double.POSITIVE_INFINITY, 0);
    if (!Double.isFinite(closeness.rSquared())) return new OutputLoss(closeness, all, List.of(all));
    List<Estimate> parts = new ArrayList<>();
    boolean uneven = baseline.isUneven();
    double errorOfSum = 0;
    double variation = 0;
    for (Map.Entry<Integer, List<Tensor>> answer : baseline.answers().entrySet()) {
      DMatrixRMaj expected = baseline.table(answer.getValue());
      DMatrixRMaj actual =
          baseline.table(trial.stream().map(batch -> batch.get(answer.getKey())).toList());
      DMatrixRMaj squares =
          Matrices.of(
              expected.numRows,
              expected.numCols,
              (i, j) -> Math.pow(actual.unsafe_get(i, j) - expected.unsafe_get(i, j), 2));
      CrossMoments moments = CrossMoments.of(expected, new DMatrixRMaj(expected.numRows, 1));
      int[] varying = IntStream.range(0, expected.numCols).filter(moments::varies).toArray();
      if (varying.length == 0) continue;
      double own = Vectors.sum(Matrices.pick(moments.spread(), varying));
      Estimate whole =
          Estimate.of(Vectors.of(squares.numRows, i -> Vectors.sum(Matrices.row(squares, i))), own);
      parts.add(whole);
      if (uneven)
        for (int j : varying)
          parts.add(Estimate.of(Matrices.column(squares, j), moments.spread()[j]));
      errorOfSum += whole.standardError() * own;
      variation += own;
    }
    return new OutputLoss(
        closeness, new Estimate(1 - closeness.rSquared(), errorOfSum / variation), parts);
  }

  /** The largest loss of any part, with that many standard errors added. */
  public double worst(double standardErrors) {
    return parts.stream()
        .mapToDouble(part -> part.value() + standardErrors * part.standardError())
        .max()
        .orElseThrow();
  }
}
