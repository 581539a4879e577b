package org.descrambler.data.internal.text;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputColumn;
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
    refuseEmptyColumns(options);
    int[] columns = new ColumnSelector(label, layout, start, logEntries).columns(options);
    boolean gaps = options.purpose().model().takesGaps() || options.dropIncomplete();
    ModelColumns model =
        options.purpose().targets() ? ModelColumns.PLAIN : options.purpose().model();
    List<ColumnCells> cells = cells(model, columns, options);
    List<String> fields = numberFields(start, columns, model, gaps);
    Character given = options.marks().decimal();
    boolean ids = options.purpose().role() == ReadOptions.Role.IDS;
    char decimal =
        given != null
            ? given
            : TextNumbers.decimalMark(label, semicolons, ids ? List.of() : fields);
    boolean inWords =
        ids || (options.purpose().targets() && columns.length == 1 && areLabels(fields));
    List<String> order = inWords && !ids ? rows.orderedClasses(columns[0]) : List.of();
    Map<String, Integer> words = new LinkedHashMap<>();
    order.forEach(word -> words.putIfAbsent(word, words.size()));
    int needed = Arrays.stream(columns).max().orElseThrow() + 1;
    // The first column of words beside targets may say which file each row is for.
    int key = options.purpose().targets() ? keyColumn(start, columns) : -1;
    List<String> keys = new ArrayList<>();
    SkippedRows skipped = new SkippedRows();
    TotalsRow totals = new TotalsRow(columns.length);
    long count = 0;
    long incomplete = 0;
    boolean dropping = options.dropIncomplete() && !ids;
    InputException firstFault = null;
    for (Iterator<Row> all = rows.open(); all.hasNext(); ) {
      Row row = all.next();
      if (skipped.takes(row, layout)) continue;
      if (gaps && (model.hasText() || row.numeric() > 0 || row.size() > 1))
        row = row.padded(layout.width());
      boolean fits = row.size() <= layout.width() && row.size() >= needed;
      if (!fits && count > 0 && skipped.mayBeFooter(row)) continue;
      if (!fits || skipped.footer != null)
        throw ragged(skipped.footer == null ? row : skipped.footer);
      // An empty row between samples is one too, so that the later ones keep their targets.
      long empty = skipped.emptyBefore(count, options.dropIncomplete());
      for (long i = 0; i < empty * columns.length; i++) spool.add(ReadOptions.INCOMPLETE);
      count += empty;
      incomplete += empty;
      if (key >= 0 && key < row.size()) keys.add(row.fields().get(key));
      skipped.watch(row);
      boolean complete = true;
      for (int j = 0; j < columns.length; j++) {
        int column = columns[j];
        double number = inWords ? code(row, column, words) : row.value(column, decimal);
        double value = cells.isEmpty() ? number : taken(cells.get(j), row, column, number);
        // Until its samples are known to be rows, a table's gaps are left for the feed to fill.
        boolean isGap =
            cells.isEmpty()
                && model.takesGaps()
                && TextNumbers.looksAbsent(row.fields().get(column));
        if (Double.isNaN(value) && !isGap) {
          boolean drops = dropping && isIncomplete(row, column, model.column(j));
          if (firstFault == null || !drops) {
            Optional<Spelling> fault =
                cells.isEmpty()
                    ? Optional.empty()
                    : cells.get(j).fault(row.fields().get(column), number);
            Spelling remedy =
                rows.fault(row, column)
                    .or(() -> fault)
                    .orElse(remedy(row, column, decimal, options));
            firstFault = notANumber(row, count, column, remedy);
          }
          if (!drops) throw firstFault;
          value = ReadOptions.INCOMPLETE;
          complete = false;
        }
        spool.add(value);
        totals.add(j, value);
      }
      count++;
      if (!complete) incomplete++;
    }
    if (firstFault != null && incomplete == count)
      throw new InputException("Every row is incomplete. %s", firstFault.spelling());
    logEntries.addAll(logEntries(cells, columns));
    totals.note(label, count).ifPresent(logEntries::add);
    logEntries.addAll(skipped.logEntries(label));
    logEntries.addAll(rows.logEntries());
    ArrayMetadata metadata =
        new ArrayMetadata(
            names(columns),
            List.copyOf(words.keySet()),
            !order.isEmpty(),
            layout.header(),
            rows.index(),
            new ArrayMetadata.RowFacts(keys, skipped.emptyPlaces()),
            logEntries);
    return spool.finish(
        label,
        new long[] {count, columns.length},
        ArrayFormat.of(ArrayFormat.Layout.TABLE).with(metadata));
  }

  private List<String> names(int[] columns) {
    return layout.header().isEmpty()
        ? List.of()
        : Arrays.stream(columns).mapToObj(layout.header()::get).toList();
  }

  /** The first rows' cells in the columns that are not of text. */
  private List<String> numberFields(
      List<Row> start, int[] columns, ModelColumns model, boolean gaps) {
    return start.stream()
        .map(row -> gaps ? row.padded(layout.width()) : row)
        .filter(row -> row.size() == layout.width())
        .flatMap(
            row ->
                IntStream.range(0, columns.length)
                    .filter(j -> !model.column(j).text())
                    .mapToObj(j -> row.fields().get(columns[j])))
        .toList();
  }

  /**
   * None if the model takes plain numbers. A table of another width is refused before a word is
   * sought in the wrong column.
   */
  private List<ColumnCells> cells(ModelColumns model, int[] columns, ReadOptions options) {
    if (model.columns().stream().allMatch(InputColumn.NUMBER::equals)) return List.of();
    if (columns.length == model.columns().size()
        || (model.columns().size() == 1 && options.purpose().width() != 1))
      return IntStream.range(0, columns.length)
          .mapToObj(j -> new ColumnCells(model.column(j)))
          .toList();
    if (!model.hasText()) return List.of();
    throw new InputException(
        "%s gives %s, but the model takes %s. Pick them with %s, or name the targets with %s.",
        label,
        LogEntry.count(columns.length, "column"),
        model.columns().size(),
        Flags.COLUMNS,
        Flags.target("NAME"));
  }

  private List<LogEntry> logEntries(List<ColumnCells> cells, int[] columns) {
    List<LogEntry> entries = new ArrayList<>();
    if (cells.stream().anyMatch(ColumnCells::hasFilled))
      entries.add(LogEntry.manner("with empty cells filled as the model fills them"));
    if (cells.stream().anyMatch(ColumnCells::hasReadAsNone))
      entries.add(LogEntry.manner("with empty cells as the model's category None"));
    for (int j = 0; j < cells.size(); j++) {
      String name =
          layout.header().isEmpty()
              ? Integer.toString(columns[j] + 1)
              : layout.header().get(columns[j]);
      cells.get(j).note(label, name).ifPresent(entries::add);
    }
    return entries;
  }

  /**
   * NaN if the model cannot take a cell. What the format could not read must not pass for an
   * unknown word.
   */
  private double taken(ColumnCells cells, Row row, int column, double number) {
    boolean allKnown = cells.areAllKnown();
    double value = cells.read(row.fields().get(column), number);
    return allKnown && !cells.areAllKnown() && rows.fault(row, column).isPresent()
        ? Double.NaN
        : value;
  }

  /** A number with another decimal mark, a formula and an unknown category are other faults. */
  private static boolean isIncomplete(Row row, int column, InputColumn coding) {
    String field = row.fields().get(column);
    if (coding.text()) return TextNumbers.looksAbsent(field);
    return !TextNumbers.looksNumeric(field) && !field.startsWith("=");
  }

  /** A cell in a message. */
  static String quoted(String field) {
    if (field.isEmpty()) return "an empty cell";
    return "\""
        + field.substring(0, Math.min(40, field.length())).replaceAll("\\p{Cntrl}", " ")
        + "\"";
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
        "Line %s of %s has %s, but the other rows have %s. Correct or remove that line, or start it with # if it is a comment.%s",
        row.line(),
        label,
        LogEntry.count(row.size(), "value"),
        layout.width(),
        row.size() < layout.width()
            ? Spelling.of(" If its last cells are empty, %s leaves it out.", Flags.DROP_INCOMPLETE)
            : "");
  }

  /**
   * Mostly words; or whole numbers beside a word that recurs, as in 1, 2, 3+. Where a format stores
   * text as such, NA is a word too.
   */
  private boolean areLabels(List<String> fields) {
    if (TextNumbers.areWords(fields)) return true;
    List<String> words =
        fields.stream().filter(field -> !isMissing(field) && !field.matches("-?\\d+")).toList();

    return words.stream().noneMatch(TextNumbers::looksNumeric)
        && Set.copyOf(words).size() < words.size();
  }

  /** "None" is a usual class. */
  private boolean isMissing(String field) {
    if (layout.marked() == TextLayout.Marked.ALL)
      return field.isEmpty() || field.matches("NaN|-?Infinity");
    return TextNumbers.looksMissing(field) && !field.equalsIgnoreCase("none");
  }

  /** A word's number, by first appearance; NaN for a cell that is no label. */
  private double code(Row row, int column, Map<String, Integer> words) {
    String word = row.fields().get(column);
    if (isMissing(word)
        || (!words.containsKey(word)
            && layout.marked() == TextLayout.Marked.ALL
            && rows.fault(row, column).isPresent())) return Double.NaN;
    return words.computeIfAbsent(word, key -> words.size());
  }

  /** Rows lose their empty last cells, so a column that is empty throughout has only its name. */
  private void refuseEmptyColumns(ReadOptions options) {
    List<String> named =
        Stream.concat(options.columns().keep().stream(), options.columns().drop().stream())
            .toList();
    for (Row row : layout.above())
      for (String name : row.fields().subList(Math.min(row.size(), layout.width()), row.size()))
        if (named.contains(name) && layout.header().isEmpty())
          throw new InputException(
              "The column %s of %s is empty. Fill it in, or remove it with its name.", name, label);
  }

  private InputException notANumber(Row row, long index, int column, Spelling remedy) {
    String shown = quoted(row.fields().get(column));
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
        remedy,
        index == 0 && hasLines
            ? Spelling.of(" If that line is no sample, start it with #%s.", header)
            : "");
  }

  private Spelling remedy(Row row, int index, char decimal, ReadOptions options) {
    String field = row.fields().get(index);
    String column = Columns.spell(index, layout.header());
    if (field.startsWith("="))
      return Spelling.of(
          "Open the workbook in a spreadsheet program and save it, so that its formulas have values.");
    Spelling drop =
        options.dropIncomplete()
            ? Spelling.of("")
            : Spelling.of(" To leave out all such rows, pass %s.", Flags.DROP_INCOMPLETE);
    if (TextNumbers.looksMissing(field))
      return Spelling.of("Correct or remove that sample.%s", drop);
    if (TextNumbers.looksNumeric(field))
      return Spelling.of(
          "The decimal mark was taken as \"%s\"; use one mark throughout, or name it with %s.",
          decimal, Flags.DECIMAL);
    if (options.purpose().targets())
      return Spelling.of(
          "Targets are all numbers, or one column of labels: write a number there, or words throughout.%s",
          drop);
    if (!options.purpose().model().inputs().isEmpty())
      return Spelling.of("Write a plain number there.%s", drop);
    return Spelling.of(
        "Write a plain number there, or leave the column out with %s; if it holds labels, pass %s.%s",
        Flags.dropColumns(column), Flags.target(column), drop);
  }
}
