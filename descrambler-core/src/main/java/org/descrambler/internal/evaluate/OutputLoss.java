package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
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
    return of(baseline, baseline.tables(given));
  }

  static OutputLoss of(Baseline baseline, List<DMatrixRMaj> tables) {
    Baseline.Closeness closeness = baseline.compare(tables);
    if (!Double.isFinite(closeness.rSquared()))
      return new OutputLoss(closeness, 0, Double.POSITIVE_INFINITY);
    double worst = 1 - closeness.rSquared();
    double errorOfSum = 0;
    double variation = 0;
    for (int answer = 0; answer < tables.size(); answer++) {
      DMatrixRMaj expected = baseline.answers().get(answer).values();
      DMatrixRMaj actual = tables.get(answer);
      double own = RSquared.variation(expected);
      if (own == 0) continue;
      double[] byRow =
          Vectors.of(
              expected.numRows,
              i -> RSquared.error(Matrices.row(expected, i), Matrices.row(actual, i)));
      worst = Math.max(worst, Vectors.sum(byRow) / own);
      for (int j = 0; baseline.hasFewValues() && j < expected.numCols; j++) {
        RSquared value = RSquared.of(Matrices.column(expected, j), Matrices.column(actual, j));
        if (value.variation() > 0) worst = Math.max(worst, 1 - value.value());
      }
      errorOfSum += Math.sqrt(byRow.length) * Vectors.deviation(byRow);
      variation += own;
    }
    return new OutputLoss(closeness, errorOfSum / variation, worst);
  }
}
