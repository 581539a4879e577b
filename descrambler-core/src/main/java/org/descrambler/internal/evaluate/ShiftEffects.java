package org.descrambler.internal.evaluate;

import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** How a model's outputs change when a layer's signal is shifted a little. */
public final class ShiftEffects {
  private static final int MOST_VALUES = 1 << 15;

  /** The share of each shift that is made. */
  private static final double STEP = 0.1;

  private ShiftEffects() {}

  /**
   * A row for each shift: how it changes the outputs of all samples, or a seeded draw of those.
   *
   * @param shifted gives those outputs, one after another, under a shift
   * @param shifts one per row, each a standard deviation long
   */
  public static DMatrixRMaj of(UnaryOperator<double[]> shifted, DMatrixRMaj shifts) {
    double[] unshifted = shifted.apply(new double[shifts.numCols]);
    int[] drawn =
        unshifted.length <= MOST_VALUES
            ? IntStream.range(0, unshifted.length).toArray()
            : new SplittableRandom(0).ints(MOST_VALUES, 0, unshifted.length).toArray();
    return new DMatrixRMaj(
        IntStream.range(0, shifts.numRows)
            .mapToObj(
                i -> shifted.apply(Vectors.map(Matrices.row(shifts, i), shift -> STEP * shift)))
            .map(
                moved ->
                    Vectors.of(
                        drawn.length,
                        i ->
                            moved.length == unshifted.length
                                ? moved[drawn[i]] - unshifted[drawn[i]]
                                : Double.NaN))
            .toArray(double[][]::new));
  }
}
