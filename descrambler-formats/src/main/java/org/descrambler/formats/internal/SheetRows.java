package org.descrambler.formats.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.text.Row;
import org.descrambler.data.internal.text.Rows;
import org.descrambler.spi.Spelling;
import org.jspecify.annotations.Nullable;

/** The rows of one sheet, without those that total the others. */
final class SheetRows implements Rows {
  private static final int MOST_COLUMNS = 16_384;
  private static final Pattern PLACE = Pattern.compile("\\$?([A-Z]{1,3})\\$?(\\d{1,9})");
  private static final Pattern SUMMARY =
      Pattern.compile(
          "(?i)(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|SUBTOTAL|(?:_xlfn\\.)?(?:STDEV|VAR)[.PS]*)\\((?:\\d+,)?([$\\w]+:[$\\w]+)\\)");

  /** Some cells. Columns count from 0, and rows from 1. */
  private record Range(int left, long top, int right, long bottom) {
    static Optional<Range> of(String text) {
      List<MatchResult> corners = PLACE.matcher(text).results().toList();
      if (corners.isEmpty()) return Optional.empty();
      MatchResult last = corners.get(corners.size() - 1);
      return Optional.of(
          new Range(
              column(corners.get(0)),
              Long.parseLong(corners.get(0).group(2)),
              column(last),
              Long.parseLong(last.group(2))));
    }

    private static int column(MatchResult place) {
      return place.group(1).chars().reduce(0, (sum, letter) -> 26 * sum + letter - 'A' + 1) - 1;
    }

    boolean contains(long row, int column) {
      return row >= top && row <= bottom && column >= left && column <= right;
    }
  }

  /**
   * @param formula null if it has none, and empty if it shares another cell's
   */
  private record Cell(String text, double number, @Nullable String formula) {
    static final Cell EMPTY = new Cell("", Double.NaN, null);
  }

  private final ZipFile zip;
  private final String part;
  private final CellValues values;

  /** The rows that the sheet's tables declare to be totals. */
  private final List<Range> totals = new ArrayList<>();

  private final Set<Long> leftOut = new TreeSet<>();

  SheetRows(ZipFile zip, String part, CellValues values) {
    this.zip = zip;
    this.part = part;
    this.values = values;
    for (String name : XmlPart.related(zip, part, "table").values()) {
      XmlPart table = new XmlPart(zip, name);
      if (!table.find("table") || !table.attribute("totalsRowCount").matches("[1-9]")) continue;
      int count = Integer.parseInt(table.attribute("totalsRowCount"));
      Range.of(table.attribute("ref"))
          .ifPresent(
              all ->
                  totals.add(
                      new Range(all.left(), all.bottom() - count + 1, all.right(), all.bottom())));
    }
  }

  @Override
  public Iterator<Row> open() {
    XmlPart sheet = new XmlPart(zip, part);
    return Stream.iterate(
            next(sheet, 0), Optional::isPresent, last -> next(sheet, last.orElseThrow().line()))
        .map(Optional::orElseThrow)
        .iterator();
  }

  private Optional<Row> next(XmlPart sheet, long previous) {
    for (long line = previous + 1; sheet.find("row"); line++) {
      if (!sheet.attribute("r").isEmpty()) line = Long.parseLong(sheet.attribute("r"));
      List<Cell> cells = cells(sheet, line);
      if (!isSummary(cells, line) && !(cells.isEmpty() && leftOut.contains(line)))
        return Optional.of(
            new Row(
                line,
                cells.stream().map(Cell::text).toList(),
                cells.stream().mapToDouble(Cell::number).toArray()));
      leftOut.add(line);
    }
    return Optional.empty();
  }

  private List<Cell> cells(XmlPart sheet, long line) {
    List<Cell> cells = new ArrayList<>();
    while (sheet.nextWithin("row")) {
      if (!sheet.is("c")) continue;
      int column = Range.of(sheet.attribute("r")).map(Range::left).orElse(cells.size());
      if (column < cells.size() || column >= MOST_COLUMNS)
        throw new UncheckedIOException(new IOException("its cells are out of order"));
      cells.addAll(Collections.nCopies(column - cells.size(), Cell.EMPTY));
      Cell cell = cell(sheet);
      boolean isTotal = totals.stream().anyMatch(range -> range.contains(line, column));
      if (isTotal) leftOut.add(line);
      cells.add(isTotal ? Cell.EMPTY : cell);
    }
    while (!cells.isEmpty() && cells.get(cells.size() - 1).text().isEmpty())
      cells.remove(cells.size() - 1);
    return cells;
  }

  private Cell cell(XmlPart sheet) {
    String type = sheet.attribute("t");
    String style = sheet.attribute("s");
    String value = "";
    String formula = null;
    while (sheet.nextWithin("c")) {
      if (sheet.is("v")) value = sheet.text();
      else if (sheet.is("f")) formula = sheet.text();
      else if (sheet.is("is")) value = sheet.richText("is");
    }
    if (value.isEmpty())
      return formula == null || type.equals("str")
          ? Cell.EMPTY
          : new Cell("=" + formula, Double.NaN, formula);
    if (type.equals("b"))
      return new Cell(value.matches("1|true") ? "True" : "False", Double.NaN, formula);
    if (type.equals("d")) return new Cell(DateCells.iso(value.strip()), Double.NaN, formula);
    if (!type.matches("n?"))
      return new Cell((type.equals("s") ? values.text(value) : value).strip(), Double.NaN, formula);
    double number = Double.parseDouble(value);
    Optional<String> date = values.date(style, number);
    return date.isPresent()
        ? new Cell(date.get(), Double.NaN, formula)
        : new Cell(value, number, formula);
  }

  /**
   * Whether every number of a row is a formula, and those that are written out each sum up their
   * own column above.
   */
  private static boolean isSummary(List<Cell> cells, long line) {
    boolean any = false;
    for (int column = 0; column < cells.size(); column++) {
      String formula = cells.get(column).formula();
      if (formula == null && !Double.isNaN(cells.get(column).number())) return false;
      if (formula == null || formula.isEmpty()) continue;
      Matcher summary = SUMMARY.matcher(formula);
      Range range = summary.matches() ? Range.of(summary.group(1)).orElse(null) : null;
      if (range == null
          || range.left() != column
          || range.right() != column
          || range.bottom() >= line) return false;
      any = true;
    }
    return any;
  }

  @Override
  public List<LogEntry> logEntries() {
    return leftOut.stream().map(line -> LogEntry.leftOut("the totals in row " + line)).toList();
  }

  @Override
  public Optional<Spelling> fault(Row row, int column) {
    for (XmlPart sheet = new XmlPart(zip, part); sheet.find("mergeCell"); ) {
      String cells = sheet.attribute("ref");
      if (Range.of(cells).filter(range -> range.contains(row.line(), column)).isPresent())
        return Optional.of(
            Spelling.of(
                "It is part of the merged cells %s. Unmerge them, and fill in each.", cells));
    }
    return Optional.empty();
  }
}
