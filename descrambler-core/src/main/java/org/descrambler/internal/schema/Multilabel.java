package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.ejml.data.DMatrixRMaj;

/** Keeps outputs that are each a yes or no of their own from being scored as rival classes. */
final class Multilabel {
  /** Fewer errors could halve by chance. */
  private static final int FEWEST_ERRORS = 10;

  private Multilabel() {}

  /**
   * Refuses if one output, read alone, halves the errors on targets that are all 0 or 1.
   *
   * @param named for each row of outputs, the class with the highest one
   */
  static void refuse(DMatrixRMaj given, int[] named, int[] wanted) {
    long errors = IntStream.range(0, named.length).filter(i -> named[i] != wanted[i]).count();
    if (given.numCols == 1
        || errors < FEWEST_ERRORS
        || Arrays.stream(wanted).anyMatch(label -> label > 1)
        || !OutputInfo.areProbabilities(given)
        || OutputInfo.areRivals(given)) return;
    for (int output = 0; output < given.numCols; output++) {
      int column = output;
      long alone =
          IntStream.range(0, named.length)
              .filter(i -> (given.get(i, column) > 0.5) != (wanted[i] == 1))
              .count();
      if (2 * alone < errors)
        throw new InputException(
            "Its value number %s alone answers %s of the %s tried, so each of its %s values seems to be a yes or no of its own. Name a column for each with %s.",
            output + 1,
            named.length - alone,
            named.length,
            given.numCols,
            new Spelling("--target", "SampleFiles.targets(…)"));
    }
  }
}
