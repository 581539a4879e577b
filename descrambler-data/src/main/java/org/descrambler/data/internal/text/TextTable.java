package org.descrambler.data.internal.text;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;

/**
 * Parses rows of cells once, into float64 values.
 *
 * @param sample the first rows
 * @param semicolons whether they separate the cells, so that a point could group thousands
 */
public record TextTable(
    String label, Rows rows, List<Row> sample, TextLayout layout, boolean semicolons) {
  /** A table whose layout its first rows show. */
  public static TextTable detect(String label, Rows rows, ReadOptions options, boolean semicolons)
      throws IOException {
    List<Row> sample = rows.sample();
    return new TextTable(
        label, rows, sample, TextLayout.detect(label, sample, options), semicolons);
  }

  /** The chosen columns, in a temporary file of their own. */
  public Container container(ReadOptions options) throws IOException {
    ArraySpool spool = new ArraySpool();
    try {
      return Container.of(read(options, spool), spool);
    } catch (IOException | RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  /** Writes the chosen columns into the spool. */
  public StoredArray read(ReadOptions options, ArraySpool spool) throws IOException {
    List<Row> start = sample.stream().filter(layout::isSample).toList();
    List<LogEntry> logEntries = new ArrayList<>(layout.logEntries());
    int[] columns = new ColumnSelector(label, layout, start, logEntries).columns(options);
    List<String> fields =
        start.stream()
            .filter(row -> row.size() == layout.width())
            .flatMap(row -> Arrays.stream(columns).mapToObj(row.fields()::get))
            .toList();
    Character given = options.marks().decimal();
    char decimal = given != null ? given : TextNumbers.decimalMark(label, semicolons, fields);
    Map<String, Integer> words = new LinkedHashMap<>();
    boolean inWords =
        options.purpose().targets() && columns.length == 1 && TextNumbers.areWords(fields);
    int needed = Arrays.stream(columns).max().orElseThrow() + 1;
    // The first column of words beside targets may say which file each row is for.
    int key = options.purpose().targets() ? keyColumn(start, columns) : -1;
    List<String> keys = new ArrayList<>();
    SkippedRows skipped = new SkippedRows();
    long count = 0;
    for (Iterator<Row> all = rows.open(); all.hasNext(); ) {
      Row row = all.next();
      if (skipped.takes(row, layout)) continue;
      boolean fits = row.size() <= layout.width() && row.size() >= needed;
      if (!fits && count > 0 && skipped.mayBeFooter(row)) continue;
      if (!fits || skipped.footer != null)
        throw ragged(skipped.footer == null ? row : skipped.footer);
      if (key >= 0 && key < row.size()) keys.add(row.fields().get(key));
      skipped.watch(row);
      for (int column : columns) {
        double value = inWords ? code(row.fields().get(column), words) : row.value(column, decimal);
        if (Double.isNaN(value)) throw notANumber(row, count, column, decimal);
        spool.add(value);
      }
      count++;
    }
    logEntries.addAll(skipped.logEntries(label));
    List<String> names =
        layout.header().isEmpty()
            ? List.of()
            : Arrays.stream(columns).mapToObj(layout.header()::get).toList();
    ArrayMetadata metadata =
        new ArrayMetadata(names, List.copyOf(words.keySet()), layout.header(), keys, logEntries);
    return spool.finish(
        label,
        new long[] {count, columns.length},
        ArrayFormat.of(ArrayFormat.Layout.TABLE).with(metadata));
  }

  private int keyColumn(List<Row> start, int[] columns) {
    return IntStream.range(0, layout.width())
        .filter(j -> Arrays.stream(columns).noneMatch(chosen -> chosen == j))
        .filter(j -> TextNumbers.areWords(Row.column(start, j)))
        .findFirst()
        .orElse(-1);
  }

  private InputException ragged(Row row) {
    return new InputException(
        "Line %s of %s has %s, but the other rows have %s. Correct or remove that line, or start it with # if it is a comment.",
        row.line(), label, LogEntry.count(row.size(), "value"), layout.width());
  }

  /** A word's number, by first appearance; NaN for a missing one. "None" is a usual class. */
  private static double code(String word, Map<String, Integer> words) {
    if (TextNumbers.looksMissing(word) && !word.equalsIgnoreCase("none")) return Double.NaN;
    return words.computeIfAbsent(word, key -> words.size());
  }

  private InputException notANumber(Row row, long index, int column, char decimal) {
    String field = row.fields().get(column);
    String shown =
        field.isEmpty()
            ? "an empty cell"
            : "\""
                + field.substring(0, Math.min(40, field.length())).replaceAll("\\p{Cntrl}", " ")
                + "\"";
    boolean hasLines = layout.marked() != TextLayout.Marked.ALL;
    Spelling header =
        layout.header().isEmpty()
            ? Spelling.of(", or pass %s if it names the columns", Flags.HEADER)
            : Spelling.of("");
    return new InputException(
        "%s has %s in row %s%s, column %s. %s%s",
        label,
        shown,
        index + 1,
        hasLines ? " (line " + row.line() + ")" : "",
        column + 1,
        remedy(field, column + 1, decimal),
        index == 0 && hasLines
            ? Spelling.of(" If that line is no sample, start it with #%s.", header)
            : "");
  }

  private static Spelling remedy(String field, int column, char decimal) {
    if (field.startsWith("="))
      return Spelling.of(
          "Open the workbook in a spreadsheet program and save it, so that its formulas have values.");
    if (TextNumbers.looksMissing(field)) return Spelling.of("Correct or remove that sample.");
    if (TextNumbers.looksNumeric(field))
      return Spelling.of(
          "The decimal mark was taken as \"%s\"; use one mark throughout, or name it with %s.",
          decimal, Flags.DECIMAL);
    return Spelling.of(
        "Write a plain number there, or leave the column out with %s; if it holds labels, pass %s.",
        Flags.dropColumns(column), Flags.target(column));
  }
}
