package org.descrambler.internal.gather;

import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.RowNumbers;

/** A batch, and how many samples came before it. */
record Placed(LabelledBatch batch, long start, RowNumbers numbers) {
  /** That of one of its samples in the user's data, from 1. */
  long number(int index) {
    return numbers.of(start + index + 1);
  }
}
