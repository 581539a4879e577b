package org.descrambler.data.internal.text;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.data.internal.LogEntry;

/** Notices a last row that is the sum of the others, and has no label or formula to say so. */
final class TotalsRow {
  /** Sums are often saved rounded. */
  private static final double TOLERANCE = 1e-4;

  private static final int FEWEST_ROWS = 8;
  private final double[] sums;
  private final double[] last;

  TotalsRow(int columns) {
    sums = new double[columns];
    last = new double[columns];
  }

  void add(int column, double value) {
    sums[column] += last[column];
    last[column] = value;
  }

  /** Takes the table's name, and how many rows it gave. */
  Optional<LogEntry> note(String label, long rows) {
    boolean total =
        rows >= FEWEST_ROWS
            && Arrays.stream(last).anyMatch(value -> Math.abs(value) > 1)
            && IntStream.range(0, last.length)
                .allMatch(j -> Math.abs(last[j] - sums[j]) <= TOLERANCE * Math.abs(sums[j]));
    if (!total) return Optional.empty();
    return Optional.of(
        LogEntry.note(
            "The last row of %s is the sum of the others, and was read as a sample. If it is their total, remove it."
                .formatted(label)));
  }
}
