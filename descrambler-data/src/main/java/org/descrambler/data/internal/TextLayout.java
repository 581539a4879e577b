package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.descrambler.spi.InputException;

/**
 * How a text file lays out its table, as its first rows show.
 *
 * @param skip how many rows precede the numbers
 * @param header the column names, or none
 */
record TextLayout(char delimiter, int skip, int width, List<String> header) {
  private static final int SAMPLE_FIELDS = 200_000;
  private static final int SAMPLE_ROWS = 200;

  static TextLayout detect(String label, FileChannel channel, TextOptions options)
      throws IOException {
    if (options.words() && isWordList(sample(label, channel, '\t')))
      return new TextLayout('\t', 0, 1, List.of());
    char delimiter =
        options.delimiter() != null
            ? options.delimiter()
            : delimiter(label, channel, options.words());
    List<TextRows.Row> rows = sample(label, channel, delimiter);
    int width = usualWidth(rows);
    if (width == 0)
      throw new InputException(label + " holds no numbers. Pass a table with one sample per row.");
    // A title, or a header, has text where the table has numbers.
    List<TextRows.Row> table =
        rows.stream().filter(row -> row.fields().size() == width && numeric(row) > 0).toList();
    List<TextRows.Row> tail = table.subList(table.size() / 2, table.size());
    boolean[] numbers = new boolean[width];
    for (int j = 0; j < width; j++)
      for (TextRows.Row row : tail) numbers[j] |= TextNumbers.looksNumeric(row.fields().get(j));
    int skip = 0;
    while (isPreamble(rows.get(skip), numbers)) skip++;
    boolean named =
        skip > 0
            && rows.get(skip - 1).fields().size() >= Math.max(1, width - 1)
            && rows.get(skip - 1).fields().size() <= width;
    List<String> first = rows.get(skip).fields();
    if (!named && !Boolean.FALSE.equals(options.header())) {
      boolean numbered = width >= 3 && counts(first.subList(1, first.size()));
      String corner = first.get(0);
      if (Boolean.TRUE.equals(options.header())
          || (numbered && !TextNumbers.looksNumeric(corner) && (numbers[0] || corner.isEmpty()))) {
        skip++;
        named = true;
      } else if (width >= 2
          && counts(first)
          && (width >= 3 || tail.stream().anyMatch(row -> !row.fields().get(0).matches("\\d+")))) {
        throw new InputException(
            "Line %s of %s just counts the columns, so it may be a header. Pass --header if it is, or --no-header if it is a sample."
                .formatted(rows.get(skip).line(), label));
      }
    }
    List<String> header = new ArrayList<>(named ? rows.get(skip - 1).fields() : List.of());
    // R writes no name above its row names.
    if (named
        && header.size() == width - 1
        && skip < rows.size()
        && counts(
            rows.subList(skip, rows.size()).stream().map(row -> row.fields().get(0)).toList()))
      header.add(0, "");
    return new TextLayout(delimiter, skip, width, header);
  }

  /** Whether each line is one label, which may have spaces in it. */
  private static boolean isWordList(List<TextRows.Row> rows) {
    if (rows.stream().anyMatch(row -> row.fields().size() > 1)) return false;
    List<String> lines = rows.stream().map(row -> row.fields().get(0)).toList();
    return lines.stream().noneMatch(line -> line.matches("(?s).*[,;|].*"))
        && TextNumbers.areWords(lines.stream().map(line -> line.split("\\s+", 2)[0]).toList());
  }

  /** The first rows of the file. */
  static List<TextRows.Row> sample(String label, FileChannel channel, char delimiter)
      throws IOException {
    List<TextRows.Row> rows = new ArrayList<>();
    Iterator<TextRows.Row> all = TextRows.of(label, channel, delimiter);
    long fields = 0;
    while (rows.size() < SAMPLE_ROWS
        && (fields < SAMPLE_FIELDS || rows.size() < 4)
        && all.hasNext()) {
      rows.add(all.next());
      fields +=
          rows.get(rows.size() - 1).fields().stream()
              .mapToLong(field -> 1 + field.length() / 32)
              .sum();
    }
    return rows;
  }

  /** Whether the fields count up in ones from 0 or 1. */
  static boolean counts(List<String> fields) {
    if (fields.isEmpty()) return false;
    int start = fields.get(0).equals("1") ? 1 : 0;
    return IntStream.range(0, fields.size())
        .allMatch(i -> fields.get(i).equals(Integer.toString(start + i)));
  }

  /** The delimiter that leaves the largest share of numbers; a comma last, as it may be decimal. */
  private static char delimiter(String label, FileChannel channel, boolean words)
      throws IOException {
    char best = ',';
    double bestShare = 0;
    for (char candidate : new char[] {';', '\t', '|', ' ', ','}) {
      List<TextRows.Row> rows = sample(label, channel, candidate);
      int width = usualWidth(rows);
      if (width < 2) continue;
      List<TextRows.Row> table =
          rows.stream().filter(row -> row.fields().size() == width && numeric(row) > 0).toList();
      // In "1, 2, 3" the blanks only pad the commas.
      if (candidate != ','
          && table.get(table.size() - 1).fields().stream().anyMatch(field -> field.endsWith(",")))
        continue;
      double share =
          table.stream().mapToLong(TextLayout::numeric).sum() / ((double) width * table.size());
      boolean explicit = candidate != ' ' && candidate != ',';
      if (explicit && share >= 0.5) return candidate;
      // Labels such as "class 2" give spaces as many numbers as the commas have.
      if (share > bestShare || (words && share == bestShare)) {
        best = candidate;
        bestShare = share;
      }
    }
    return best;
  }

  /** The number of fields in those rows that hold most of the numbers; 0 if there are none. */
  private static int usualWidth(List<TextRows.Row> rows) {
    Map<Integer, Long> votes = new TreeMap<>();
    for (TextRows.Row row : rows)
      if (numeric(row) > 0) votes.merge(row.fields().size(), numeric(row), Long::sum);
    return votes.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  private static long numeric(TextRows.Row row) {
    return row.fields().stream().filter(TextNumbers::looksNumeric).count();
  }

  private static boolean isPreamble(TextRows.Row row, boolean[] numbers) {
    // pandas writes a series of words under ",name".
    if (numbers.length == 2 && !numbers[1] && row.fields().get(0).isEmpty()) return true;
    int words = 0;
    int values = 0;
    for (int j = 0; j < row.fields().size(); j++) {
      String field = row.fields().get(j);
      if (row.fields().size() == numbers.length && !numbers[j]) continue;
      if (TextNumbers.looksNumeric(field)) values++;
      else if (!TextNumbers.looksMissing(field)) words++;
    }
    return row.fields().size() == numbers.length ? words > values : words > 0 && words >= values;
  }
}
