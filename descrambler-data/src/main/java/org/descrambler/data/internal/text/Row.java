package org.descrambler.data.internal.text;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A row of trimmed cells, without the empty ones at its end.
 *
 * @param line where it starts, from 1
 * @param numbers for a format that stores numbers as such, each cell's, or NaN; otherwise empty
 */
public record Row(long line, List<String> fields, double[] numbers) {
  static final String MARK = "(#(?![A-Z/0]+[!?A]$)|%|//)";
  private static final Pattern MARKED = Pattern.compile(MARK);
  private static final double[] NONE = new double[0];

  Row(long line, List<String> fields) {
    this(line, fields, NONE);
  }

  /** The same with empty cells up to that width. */
  Row padded(int width) {
    if (size() >= width) return this;
    List<String> cells = new ArrayList<>(fields);
    cells.addAll(Collections.nCopies(width - size(), ""));
    return new Row(line, cells, numbers);
  }

  /** A cell's value, or NaN if it is no number with this decimal mark. */
  double value(int column, char decimal) {
    return column < numbers.length && !Double.isNaN(numbers[column])
        ? numbers[column]
        : TextNumbers.parse(fields.get(column), decimal);
  }

  /** Whether it starts as a comment does. Errors of spreadsheets, such as #N/A, do not. */
  boolean isMarked() {
    return !fields.isEmpty() && MARKED.matcher(fields.get(0)).lookingAt();
  }

  int size() {
    return fields.size();
  }

  /** The cells of some rows in one column; empty where a row ends before it. */
  static List<String> column(List<Row> rows, int column) {
    return rows.stream().map(row -> column < row.size() ? row.fields().get(column) : "").toList();
  }

  /** How many cells look like numbers. */
  public long numeric() {
    return fields.stream().filter(TextNumbers::looksNumeric).count();
  }
}
