package org.descrambler.internal.criteria;

import java.util.Arrays;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;

/** The paper's two diagonality criteria (13). The diagonal has min(rows, columns) entries. */
public record Diagonality(boolean squared) implements Criterion {
  @Override
  public String name() {
    return squared ? "diagonal-norm" : "diagonal-sum";
  }

  @Override
  public String description() {
    return "weights with the largest diagonal " + (squared ? "norm" : "sum") + "; needs no data";
  }

  @Override
  public boolean concurrent() {
    return true;
  }

  @Override
  public Goal goal() {
    return Goal.MAXIMISE;
  }

  @Override
  public Needs needs() {
    return Needs.WEIGHTS;
  }

  /** What one diagonal entry adds to the objective. */
  public double reward(double entry) {
    return squared ? entry * entry : entry;
  }

  /** Row i of ∂η/∂P is column i of W, times 2 (PW)ᵢᵢ for the norm (S.14). */
  @Override
  public Objective objective(TapData data) {
    int d = data.width();
    DMatrixRMaj columns = Matrices.transpose(Matrices.resized(data.weights(), d, d));
    return p -> {
      double[] diagonal =
          Vectors.of(d, i -> Matrices.dot(Matrices.row(p, i), Matrices.row(columns, i)));
      return new Objective.Evaluation(
          Arrays.stream(diagonal).map(this::reward).sum(),
          Matrices.of(d, d, (i, j) -> (squared ? 2 * diagonal[i] : 1) * columns.unsafe_get(i, j)));
    };
  }
}
