package org.descrambler.internal.function;

import java.util.Optional;
import org.descrambler.Axis;
import org.ejml.data.DMatrixRMaj;

/** One output of a model, as a function of the columns of all its inputs. */
public interface ModelFunction {
  /** Changes a copy of one sample's row, in place. */
  interface Change {
    Change NONE = (copy, row) -> {};

    /** Takes the number of the copy. */
    void apply(int copy, double[] row);
  }

  /** The columns, with the samples on which the model may be run. */
  Table samples();

  /** What the predicted values are. */
  OutputInfo output();

  /** One place for each predicted value. */
  Axis outputAxis();

  /** How many values the output has. Of very many, only evenly spaced ones are predicted. */
  int outputSize();

  /** A row of values for each changed copy of some samples. A sample may be named many times. */
  DMatrixRMaj predict(int[] samples, Change change);

  RunBudget budget();

  /** Whether its output is that of a layer inside the model. */
  default boolean isOfALayer() {
    return false;
  }

  /** False if a sample also brings what no column holds, such as tokens or a mask. */
  default boolean isOfColumnsAlone() {
    return true;
  }

  /**
   * For each column, the value that the model's own scaler takes to 0, and the step that it takes
   * to 1.
   */
  record Scaler(double[] centres, double[] steps) {}

  default Optional<Scaler> scaler() {
    return Optional.empty();
  }

  /**
   * A guess that can save runs: a matrix through which alone the columns reach the output, when
   * each is measured in this scale.
   */
  default Optional<DMatrixRMaj> firstMap(double[] scales) {
    return Optional.empty();
  }
}
