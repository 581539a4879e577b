package org.descrambler.data.internal.text;

import de.siegmar.fastcsv.reader.CsvParseException;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** Delimited text. */
public final class TextFile {
  private static final int PROSE_BYTES = 1 << 16;
  private static final int LAST_LINES = 20;
  private static final Pattern SEPARATORS = Pattern.compile("[\\s,;|\"]+");

  private TextFile() {}

  /** Parses a file into a temporary one, and leaves it open. */
  public static Container read(DataFile file, ReadOptions options) throws IOException {

    try {
      return table(file, options).container(options);
    } catch (CsvParseException e) {

      throw new InputException(
          "%s has an unclosed quote, or a line past the limit of %s characters or %s values. Save it as .npy.",
          file.label(), Limits.LINE_LENGTH, TextRows.MOST_FIELDS, e);
    }
  }

  private static TextTable table(DataFile file, ReadOptions options) throws IOException {
    boolean alone = options.purpose().targets() && !options.purpose().model().hasText();
    List<Row> lines = alone ? rows(file, '\t').sample() : List.of();
    if (alone && isWordList(lines))
      return new TextTable(file.label(), rows(file, '\t'), lines, TextLayout.bare(1), false);
    Character given = options.marks().delimiter();
    ModelColumns model = options.purpose().model();
    char delimiter =
        given != null ? given : delimiter(file, options.purpose().targets() || model.hasText());
    if (given == null && (model.hasText() || !model.inputs().isEmpty()))
      delimiter = suiting(file, model, delimiter);
    return TextTable.detect(file.label(), rows(file, delimiter), options, delimiter == ';');
  }

  private static Rows rows(DataFile file, char delimiter) {
    return () -> TextRows.of(file.label(), file.channel(), delimiter);
  }

  /** Whether each line is one label, which may have spaces in it. */
  private static boolean isWordList(List<Row> sample) {
    List<Row> rows = sample.stream().filter(row -> !row.isMarked()).toList();
    if (rows.stream().anyMatch(row -> row.size() > 1)) return false;
    List<String> lines = Row.column(rows, 0);
    return lines.stream().noneMatch(line -> line.matches("(?s).*[,;|].*"))
        && TextNumbers.areWords(lines.stream().map(line -> line.split("\\s+", 2)[0]).toList());
  }

  /** The delimiter that leaves the largest share of numbers; a comma last, as it may be decimal. */
  private static char delimiter(DataFile file, boolean words) throws IOException {
    char best = ',';
    double bestShare = 0;
    for (char candidate : new char[] {';', '\t', '|', ' ', ','}) {
      List<Row> table = TextLayout.numericRows(rows(file, candidate).sample());
      if (table.isEmpty() || table.get(0).size() < 2) continue;
      // In "1, 2, 3" the blanks only pad the commas.
      if (candidate != ','
          && table.get(table.size() - 1).fields().stream().anyMatch(field -> field.endsWith(",")))
        continue;
      double share =
          table.stream().mapToLong(Row::numeric).sum()
              / ((double) table.get(0).size() * table.size());
      boolean explicit = candidate != ' ' && candidate != ',';
      if (explicit && share >= 0.5) return candidate;
      // Labels such as "class 2" give spaces as many numbers as the commas have.
      if (share > bestShare || (words && share == bestShare)) {
        best = candidate;
        bestShare = share;
      }
    }
    return bestShare == 0 && words ? amongWords(file) : best;
  }

  /** Another delimiter, if it shows more of the model's names or words than this one. */
  private static char suiting(DataFile file, ModelColumns model, char usual) throws IOException {
    char best = usual;
    long most = NamedLayout.fit(rows(file, usual).sample(), model);
    for (char candidate : new char[] {',', ';', '\t', '|'}) {

      long fit = NamedLayout.fit(rows(file, candidate).sample(), model);
      if (fit <= most) continue;
      best = candidate;
      most = fit;
    }
    return best;
  }

  /** Without numbers, the first delimiter that is in every row. */
  private static char amongWords(DataFile file) throws IOException {
    for (char candidate : new char[] {'\t', ';', '|'})
      if (rows(file, candidate).sample().stream().allMatch(row -> row.isMarked() || row.size() > 1))
        return candidate;
    return ',';
  }

  /** Whether a file's start is text with a table of numbers, and not prose or something binary. */
  public static boolean looksLikeATable(DataFile file) throws IOException {
    String start = file.text(0, PROSE_BYTES).replace("\0", "");
    if (start.chars().anyMatch(c -> c < '\t' || (c > '\r' && c < 0x1a))) return false;
    List<String> lines = start.lines().filter(line -> !line.isBlank()).toList();
    List<Row> last =
        lines.stream()
            .skip(Math.max(0, lines.size() - LAST_LINES))
            .map(line -> new Row(0, List.of(SEPARATORS.split(line.strip()))))
            .toList();
    long withNumbers = last.stream().filter(row -> row.numeric() > 0).count();
    boolean mostlyNumbers =
        last.stream().anyMatch(row -> row.numeric() > 0 && 2 * row.numeric() > row.size());
    return mostlyNumbers || (withNumbers >= 3 && withNumbers >= last.size() - 1);
  }
}
