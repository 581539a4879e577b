package org.descrambler.data.internal.text;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.spi.Spelling;

/** The rows of a table, which can be read more than once. */
public interface Rows {
  int SAMPLE_ROWS = 200;
  int SAMPLE_FIELDS = 200_000;
  int MOST_SAMPLED = 10_000;

  /** Starts at the first row. */
  Iterator<Row> open() throws IOException;

  /** What was left out of the rows that have been read. */
  default List<LogEntry> logEntries() {
    return List.of();
  }

  /** Why a cell has no number, with the remedy, if the format knows more than the cell shows. */
  default Optional<Spelling> fault(Row row, int column) {
    return Optional.empty();
  }

  /**
   * The names of the columns of a row index that is no part of the rows; "" for one without a name.
   */
  default List<String> index() {
    return List.of();
  }

  /** The classes of a column in the order that the file gives them; none if it gives no order. */
  default List<String> orderedClasses(int column) {
    return List.of();
  }

  /**
   * The first rows that have cells. Comments and preambles count for little, since they may be
   * many.
   */
  default List<Row> sample() throws IOException {
    List<Row> rows = new ArrayList<>();
    long fields = 0;
    int plain = 0;
    Iterator<Row> all = open();
    while (plain < SAMPLE_ROWS
        && rows.size() < MOST_SAMPLED
        && (fields < SAMPLE_FIELDS || rows.size() < 4)
        && all.hasNext()) {
      Row row = all.next();
      if (row.size() == 0) continue;
      rows.add(row);
      // A long preamble has words alone, or settings with a name and a value.
      boolean setting = row.size() <= 2 && !TextNumbers.looksNumeric(row.fields().get(0));
      if (!row.isMarked() && row.numeric() > 0 && !setting) plain++;
      fields += row.fields().stream().mapToLong(field -> 1 + field.length() / 32).sum();
    }
    return rows;
  }
}
