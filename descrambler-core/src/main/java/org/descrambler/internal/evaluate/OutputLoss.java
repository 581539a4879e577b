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
 * @param standardError that of the pooled R², over the samples
 * @param worst the largest loss of any output; or if they have few values that are not classes, of
 *     any value
 */
public record OutputLoss(Baseline.Closeness closeness, double standardError, double worst) {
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
    if (!Double.isFinite(closeness.rSquared()))
      return new OutputLoss(closeness, 0, Double.POSITIVE_INFINITY);
    boolean byValue = baseline.hasFewValues();
    double worst = 1 - closeness.rSquared();
    double errorOfSum = 0;
    double variation = 0;
    for (Map.Entry<Integer, List<Tensor>> answer : baseline.answers().entrySet()) {
      DMatrixRMaj expected = baseline.table(answer.getValue());
      DMatrixRMaj actual = baseline.table(baseline.answer(trial, answer.getKey()));
      DMatrixRMaj squares =
          Matrices.of(
              expected.numRows,
              expected.numCols,
              (i, j) -> Math.pow(actual.unsafe_get(i, j) - expected.unsafe_get(i, j), 2));
      CrossMoments moments = CrossMoments.of(expected, new DMatrixRMaj(expected.numRows, 1));
      int[] varying = IntStream.range(0, expected.numCols).filter(moments::varies).toArray();
      if (varying.length == 0) continue;
      double own = Vectors.sum(Matrices.pick(moments.spread(), varying));
      double[] byRow = Vectors.of(squares.numRows, i -> Vectors.sum(Matrices.row(squares, i)));
      worst = Math.max(worst, Vectors.sum(byRow) / own);
      if (byValue)
        for (int j : varying)
          worst = Math.max(worst, Vectors.sum(Matrices.column(squares, j)) / moments.spread()[j]);
      errorOfSum += Math.sqrt(byRow.length) * Vectors.deviation(byRow);
      variation += own;
    }
    return new OutputLoss(closeness, errorOfSum / variation, worst);
  }
}
