package org.descrambler.internal.export;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.descrambler.Equivalence;
import org.descrambler.Group;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * Tells when a failed check is due to the samples: float32 keeps seven digits, and a large offset
 * takes most of them.
 */
public final class InputOffsets {
  /** Beyond this many standard deviations, rounding alone comes near the tolerance. */
  private static final double FAR = 500;

  private InputOffsets() {}

  /** Refuses samples in which a value of a float32 input lies that far from zero. */
  public static void refuse(List<Batch> samples, Equivalence failed) {
    Batch batch = Collections.max(samples, Comparator.comparingInt(Batch::rows));
    for (Tensor input : batch.inputs()) {
      DMatrixRMaj rows = Matrices.of(input.reshape(batch.rows(), input.size() / batch.rows()));
      for (int j = 0; input.type() == ElementType.FLOAT32 && j < rows.numCols; j++) {
        double mean = Vectors.mean(Matrices.column(rows, j));
        double deviation = Vectors.deviation(Matrices.column(rows, j));
        // Rounding grows with the offset, and cannot explain an error of another order.
        if (deviation > 0
            && Math.abs(mean) > FAR * deviation
            && failed.maxRelativeError() < 1e-6 * Math.abs(mean) / deviation)
          throw new InputException(
              "The export fails its check, with %s: input value %s has a mean of %.4g and a standard deviation of %.2g, so float32 rounds much of what varies. Nothing was written. Use %s, or a model that subtracts the offset first.",
              failed, j + 1, mean, deviation, Flags.choice("group", Group.PERMUTATION));
      }
    }
  }
}
