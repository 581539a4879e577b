package org.descrambler.internal.batches;

import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Batch;

/**
 * Rows that stand for a whole table: all of a small one; of a large one a draw, and after it the
 * rows with each column's extremes and rare values.
 *
 * @param numbers each row's among all, from 1; or 0 if that is not known
 * @param weights how many of the table's rows each stands for
 * @param drawn how many are of the draw
 */
public record TableRows(long[] numbers, double[] weights, int drawn) {
  /** Some samples that were drawn alike. */
  public static TableRows unnumbered(int count) {
    return new TableRows(new long[count], Vectors.of(count, i -> 1), count);
  }

  /** With the rows themselves. */
  public record Filled(Batch batch, TableRows rows) {
    /** With the numbers of the user's data for the places among the samples that were read. */
    public Filled numbered(RowNumbers numbers) {
      return new Filled(batch, new TableRows(numbers.of(rows.numbers), rows.weights, rows.drawn));
    }
  }
}
