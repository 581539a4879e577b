package org.descrambler.internal.shapley;

import java.util.Arrays;
import org.descrambler.internal.function.ModelFunction;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model on mixtures of one row with the rows of a background.
 *
 * @param sample the function's sample that gives what is no column, such as tokens or a mask
 * @param values the columns of the row
 */
record Mixtures(ModelFunction function, int sample, double[] values, Background background) {
  /** So many rows keep a small network's signals in the processor's cache. */
  private static final int MOST_IN_A_BATCH = 4096;

  private static final int FEWEST_IN_A_BATCH = 8;
  private static final int BATCH_VALUES = 1 << 18;

  /** Says which players of a coalition keep the row's own values. */
  interface Coalitions {
    boolean has(int coalition, int donor, int player);
  }

  /** Takes the outputs of one mixture, which are a row of a matrix. */
  interface Reader {
    void read(int coalition, int donor, DMatrixRMaj outputs, int row);
  }

  /** The outputs of the row itself. */
  DMatrixRMaj unmixed() {
    return function.predict(
        new int[] {sample}, (copy, row) -> System.arraycopy(values, 0, row, 0, row.length));
  }

  /** Runs each of so many coalitions with each row of the background as the donor of the rest. */
  void run(int count, Coalitions coalitions, Reader reader) {
    int donors = background.size();
    int fitting = BATCH_VALUES / (values.length + function.outputSize());
    int step = Math.max(FEWEST_IN_A_BATCH, Math.min(MOST_IN_A_BATCH, fitting));
    for (int first = 0; first < count * donors; first += step) {
      int[] samples = new int[Math.min(step, count * donors - first)];
      Arrays.fill(samples, sample);
      int offset = first;
      DMatrixRMaj outputs =
          function.predict(samples, (copy, row) -> mix(offset + copy, coalitions, row));
      for (int i = 0; i < samples.length; i++)
        reader.read((first + i) / donors, (first + i) % donors, outputs, i);
    }
  }

  private void mix(int mixture, Coalitions coalitions, double[] row) {
    int coalition = mixture / background.size();
    int donor = mixture - coalition * background.size();
    int[] players = background.players().ofColumn();
    double[] given = background.values().data;
    for (int j = 0; j < row.length; j++)
      row[j] =
          coalitions.has(coalition, donor, players[j]) ? values[j] : given[donor * row.length + j];
  }
}
