package org.descrambler.data.internal.text;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;

/**
 * How rows of cells lay out a table, as the first of them show.
 *
 * @param above the rows before the samples, which joined files repeat
 * @param header the column names, or none
 * @param marked which rows that start as comments do are samples
 */
public record TextLayout(
    int width, List<Row> above, List<String> header, Marked marked, List<LogEntry> logEntries) {
  private static final Pattern MARKED_NAME = Pattern.compile("(?s)" + Row.MARK + "\\S.*");

  /** Which of the rows that start with a comment's mark are samples. */
  public enum Marked {
    NONE,
    /** Those of the table's width, since its first column has names. */
    NAMED,
    /** Every one, since the model knows words that start so. */
    KNOWN,
    /** Every one, in a format that has no comments and no lines. */
    ALL
  }

  /** A table of samples alone. */
  static TextLayout bare(int width) {
    return new TextLayout(width, List.of(), List.of(), Marked.NONE, List.of());
  }

  /** A table whose format names its columns apart from its rows. */
  public static TextLayout named(List<String> header, List<LogEntry> logEntries) {
    return new TextLayout(header.size(), List.of(), header, Marked.ALL, logEntries);
  }

  /** The layout that the first rows show. */
  public static TextLayout detect(String label, List<Row> sample, ReadOptions options) {
    boolean gaps = options.purpose().model().takesGaps();
    return NamedLayout.of(sample, options)
        .orElseGet(() -> ofNumbers(label, gaps ? padded(sample) : sample, options));
  }

  /**
   * Gives rows of numbers their empty last cells back, up to the greatest width that two rows have.
   */
  private static List<Row> padded(List<Row> sample) {
    List<Integer> sizes =
        sample.stream()
            .filter(row -> !row.isMarked())
            .map(Row::size)
            .sorted(Comparator.reverseOrder())
            .toList();
    int width = sizes.size() > 1 ? sizes.get(1) : 0;
    return sample.stream()
        .map(row -> row.numeric() > 0 && !row.isMarked() ? row.padded(width) : row)
        .toList();
  }

  private static TextLayout ofNumbers(String label, List<Row> sample, ReadOptions options) {
    List<Row> table = numericRows(sample);
    List<Row> unmarked = sample.stream().filter(row -> !row.isMarked()).toList();
    if (table.isEmpty() && options.purpose().targets() && !unmarked.isEmpty())
      return ofWords(unmarked.get(0), options);
    if (table.isEmpty())
      throw new InputException(label + " holds no numbers. Pass a table with one sample per row.");
    int width = table.get(0).size();
    boolean[] numbers = new boolean[width];
    for (Row row : table.subList(table.size() / 2, table.size()))
      for (int j = 0; j < width; j++) numbers[j] |= TextNumbers.looksNumeric(row.fields().get(j));
    List<Row> above =
        sample.stream()
            .filter(row -> !row.isMarked())
            .takeWhile(row -> isPreamble(row, numbers))
            .toList();
    TextLayout plain =
        new TextLayout(width, above, List.of(), numbers[0] ? Marked.NONE : Marked.NAMED, List.of());
    List<Row> body = sample.stream().filter(plain::isSample).toList();
    if (body.isEmpty())
      throw new InputException(
          label
              + " has more words than numbers in every row. Pass a table with one sample per row.");
    return new HeaderDetector(label, sample, plain, body, numbers).find(options);
  }

  /**
   * A table of labels has a header if a column is asked for by name. Otherwise, only its count of
   * rows tells.
   */
  private static TextLayout ofWords(Row first, ReadOptions options) {
    if (options.columns().keep().stream().allMatch(term -> term.matches("[\\d-]+|last")))
      return bare(first.size());
    return new TextLayout(first.size(), List.of(first), first.fields(), Marked.NONE, List.of());
  }

  /** Whether a row is meant as a sample; it may still be faulty. */
  boolean isSample(Row row) {
    if (row.size() == 0 || (!above.isEmpty() && row.line() <= above.get(above.size() - 1).line()))
      return false;
    if (marked == Marked.ALL || marked == Marked.KNOWN || !row.isMarked()) return true;
    return marked == Marked.NAMED && row.size() == width && isMarkedName(row);
  }

  private static boolean isMarkedName(Row row) {
    return MARKED_NAME.matcher(row.fields().get(0)).matches() && row.numeric() > 0;
  }

  /**
   * The rows of the width that holds most of the numbers. Marked ones count only if there are no
   * others.
   */
  static List<Row> numericRows(List<Row> sample) {
    List<Row> rows = sample.stream().filter(row -> !row.isMarked() && row.numeric() > 0).toList();
    if (rows.isEmpty()) rows = sample.stream().filter(TextLayout::isMarkedName).toList();
    Map<Integer, Long> votes = new TreeMap<>();
    for (Row row : rows) votes.merge(row.size(), row.numeric(), Long::sum);
    int width =
        votes.entrySet().stream()
            .max(Map.Entry.comparingByValue())
            .map(Map.Entry::getKey)
            .orElse(0);
    return rows.stream().filter(row -> row.size() == width).toList();
  }

  /** A title, or a header, has text where the table has numbers. */
  private static boolean isPreamble(Row row, boolean[] numbers) {
    // pandas writes a series of words under ",name".
    if (numbers.length == 2 && !numbers[1] && row.fields().get(0).isEmpty()) return true;
    if (row.fields().stream().allMatch(field -> field.matches("-+"))) return true;
    int words = 0;
    int values = 0;
    for (int j = 0; j < row.size(); j++) {
      String field = row.fields().get(j);
      if (row.size() == numbers.length && !numbers[j]) continue;
      if (TextNumbers.looksNumeric(field)) values++;
      else if (!TextNumbers.looksMissing(field)) words++;
    }
    return row.size() == numbers.length ? words > values : words > 0 && words >= values;
  }
}
