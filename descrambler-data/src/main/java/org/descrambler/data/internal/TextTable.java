package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.support.NumberType;

/** Parses delimited text once, into a temporary file of float64 values. */
final class TextTable {
  private static final Pattern INDEX_NAME = Pattern.compile("(?i)|unnamed: 0|index|idx|id|row");

  private TextTable() {}

  static Container read(
      String label, FileChannel channel, TextOptions options, Consumer<String> notes)
      throws IOException {
    try {
      return parse(label, channel, options, notes);
    } catch (de.siegmar.fastcsv.reader.CsvParseException e) {
      throw new InputException(
          "%s has an unclosed quote, or a line past the limit of %s characters or %s values. Save it as .npy."
              .formatted(label, Limits.LINE_LENGTH, TextRows.MOST_FIELDS),
          e);
    }
  }

  private static Container parse(
      String label, FileChannel channel, TextOptions options, Consumer<String> notes)
      throws IOException {
    TextLayout layout = TextLayout.detect(label, channel, options);
    List<TextRows.Row> start = TextLayout.sample(label, channel, layout.delimiter());
    start = start.subList(layout.skip(), start.size());
    int[] columns = columns(label, layout, start, options.columns(), notes);
    List<String> fields =
        start.stream()
            .filter(row -> row.fields().size() == layout.width())
            .flatMap(row -> Arrays.stream(columns).mapToObj(row.fields()::get))
            .toList();
    boolean inWords = options.words() && columns.length == 1 && TextNumbers.areWords(fields);
    Map<String, Integer> words = new LinkedHashMap<>();
    char decimal =
        options.decimal() != null
            ? options.decimal()
            : TextNumbers.decimalMark(label, layout.delimiter(), fields);
    Iterator<TextRows.Row> rows = TextRows.of(label, channel, layout.delimiter());
    for (int i = 0; i < layout.skip(); i++) rows.next();
    FileChannel spool = Spool.create();
    try {
      ByteBuffer block = ByteBuffer.allocate(1 << 16).order(NumberType.DOUBLE.order());
      long count = 0;
      while (rows.hasNext()) {
        TextRows.Row row = rows.next();
        if (row.fields().equals(layout.header()))
          continue; // Files were joined, each with its header.
        if (row.fields().size() > layout.width()
            || row.fields().size() <= Arrays.stream(columns).max().orElseThrow()) {
          throw new InputException(
              "Line %s of %s has %s values, but the other rows have %s. Correct or remove that line, or start it with # if it is a comment."
                  .formatted(row.line(), label, row.fields().size(), layout.width()));
        }
        for (int column : columns) {
          String field = row.fields().get(column);
          double value = inWords ? code(field, words) : TextNumbers.parse(field, decimal);
          if (Double.isNaN(value)) throw notANumber(label, row, count, column, decimal);
          if (!block.putDouble(value).hasRemaining()) {
            Spool.append(spool, block.flip());
            block.clear();
          }
        }
        count++;
      }
      Spool.append(spool, block.flip());
      long[] shape = {count, columns.length};
      List<String> names =
          layout.header().size() == layout.width()
              ? Arrays.stream(columns).mapToObj(layout.header()::get).toList()
              : List.of();
      return Container.of(
          new RawArray(label, spool, 0, NumberType.DOUBLE, shape, false, true),
          new Container.Wording(names, List.copyOf(words.keySet())));
    } catch (RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  /** A word's number, by first appearance; NaN for a missing one. "None" is a usual class. */
  private static double code(String word, Map<String, Integer> words) {
    if (TextNumbers.looksMissing(word) && !word.equalsIgnoreCase("none")) return Double.NaN;
    return words.computeIfAbsent(word, key -> words.size());
  }

  /** The columns that the user picked, less a first column that only numbers the rows. */
  private static int[] columns(
      String label,
      TextLayout layout,
      List<TextRows.Row> start,
      Columns wanted,
      Consumer<String> notes) {
    int[] columns = wanted.resolve(label, layout.width(), layout.header());
    if (!wanted.keep().isEmpty() || columns[0] != 0 || columns.length == 1) return columns;
    boolean named =
        layout.header().size() == layout.width()
            && INDEX_NAME.matcher(layout.header().get(0)).matches();
    boolean counting =
        start.size() >= 4
            && TextLayout.counts(start.stream().map(row -> row.fields().get(0)).toList());
    if (!named && !counting) return columns;
    notes.accept(
        "The first column of "
            + label
            + " was left out as a row index. To keep it, pass --columns 1-.");
    return Arrays.copyOfRange(columns, 1, columns.length);
  }

  private static InputException notANumber(
      String label, TextRows.Row row, long sample, int column, char decimal) {
    String field = row.fields().get(column);
    String shown =
        field.isEmpty()
            ? "an empty cell"
            : "\""
                + field.substring(0, Math.min(40, field.length())).replaceAll("\\p{Cntrl}", " ")
                + "\"";
    String remedy =
        "Write a plain number there, or leave the column out with --drop-columns %s; if it holds labels, pass --target %s."
            .formatted(column + 1, column + 1);
    if (TextNumbers.looksNumeric(field))
      remedy =
          "The decimal mark was taken as \"%s\"; use one mark throughout, or name it with --decimal."
              .formatted(decimal);
    if (TextNumbers.looksMissing(field)) remedy = "Correct or remove that sample.";
    return new InputException(
        "%s has %s in row %s (line %s), column %s. %s"
            .formatted(label, shown, sample + 1, row.line(), column + 1, remedy));
  }
}
