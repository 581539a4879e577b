package org.descrambler.internal.gather;

import java.util.Map;
import java.util.Optional;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.spi.Batch;

/**
 * The single samples that a pass sets aside, for asking the model about them.
 *
 * @param table rows that stand for a whole table, if the samples are one
 * @param keptNumbers those from 1 of the {@link SampleSummary#kept} samples; none if not known
 * @param chosen the samples that the user named, by their numbers
 */
public record PickedRows(
    Optional<TableRows.Filled> table, long[] keptNumbers, Map<Long, Batch> chosen) {
  static final PickedRows NONE = new PickedRows(Optional.empty(), new long[0], Map.of());
}
