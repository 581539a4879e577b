package org.descrambler.internal.batches;

import java.util.Arrays;
import org.descrambler.data.internal.Flags;
import org.descrambler.spi.InputException;

/**
 * Numbers samples from 1 as the user's data does, where a reader has left some out.
 *
 * @param dropped the numbers of those, rising
 */
public record RowNumbers(long[] dropped) {
  public static final RowNumbers ALL = new RowNumbers(new long[0]);

  /** That of the sample at this place among those that were read, from 1. */
  public long of(long place) {
    int low = 0;
    int high = dropped.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (dropped[middle] - middle <= place) low = middle + 1;
      else high = middle;
    }
    return place + low;
  }

  public long[] of(long[] places) {
    return Arrays.stream(places).map(this::of).toArray();
  }

  /**
   * The place of the sample with this number.
   *
   * @throws InputException if it was left out
   */
  public long place(long number) {
    int found = Arrays.binarySearch(dropped, number);
    if (found >= 0)
      throw new InputException(
          "Row %s is incomplete, and was left out. Fill it in, or give %s another number.",
          number, Flags.ROW);
    return number + found + 1;
  }
}
