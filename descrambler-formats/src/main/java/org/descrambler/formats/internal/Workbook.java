package org.descrambler.formats.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.text.Row;
import org.descrambler.data.internal.text.Rows;
import org.descrambler.data.internal.text.TextTable;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;

/** The sheets of a workbook that have numbers, each streamed as a table. */
final class Workbook implements Container {
  /**
   * What a number format holds beside its codes: quoted text, escapes, padding, and colours or
   * locales.
   */
  private static final Pattern LITERALS =
      Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[[^hms][^\\]]*\\]");

  private static final Pattern DATE_CODES = Pattern.compile("(?i)[ydhms]");

  private final String label;
  private final ReadOptions options;
  private final ReadableWorkbook book;
  private final ArraySpool spool = new ArraySpool();
  private final Map<String, Sheet> sheets = new LinkedHashMap<>();
  private final Map<String, StoredArray> tables = new HashMap<>();
  private final Map<String, Boolean> dateFormats = new HashMap<>();

  Workbook(DataFile file, ReadOptions options) throws IOException {
    label = file.label();
    this.options = options;
    try (InputStream in = file.stream()) {
      book = new ReadableWorkbook(in, new ReadingOptions(true, false));
    }
    for (Sheet sheet : book.getSheets().toList())
      if (rows(sheet).sample().stream().anyMatch(row -> row.numeric() > 0))
        sheets.put(sheet.getName(), sheet);
    // A list of labels has no numbers.
    if (sheets.isEmpty()) sheets.put(book.getFirstSheet().getName(), book.getFirstSheet());
  }

  private Rows rows(Sheet sheet) {
    return () -> sheet.openStream().map(this::row).iterator();
  }

  private Row row(org.dhatim.fastexcel.reader.Row row) {
    List<String> fields = new ArrayList<>();
    double[] numbers = new double[row.getCellCount()];
    for (int j = 0; j < numbers.length; j++) {
      Cell cell = row.getCell(j);
      boolean isNumber = cell != null && cell.getValue() instanceof BigDecimal && !isDate(cell);
      numbers[j] = isNumber ? Double.parseDouble(cell.getRawValue()) : Double.NaN;
      fields.add(cell == null ? "" : text(cell));
    }
    while (!fields.isEmpty() && fields.get(fields.size() - 1).isEmpty())
      fields.remove(fields.size() - 1);
    return new Row(row.getRowNum(), fields, numbers);
  }

  private String text(Cell cell) {
    if (cell.getValue() == null && cell.getFormula() != null) return "=" + cell.getFormula();
    if (cell.getValue() instanceof Boolean flag) return flag ? "True" : "False";
    if (!(cell.getValue() instanceof BigDecimal)) return cell.getText().strip();
    return isDate(cell) ? cell.asDate().toString() : cell.getRawValue();
  }

  /** A date is a number of days, which only its format tells from any other. */
  private boolean isDate(Cell cell) {
    Integer id = cell.getDataFormatId();
    if (id != null && ((id >= 14 && id <= 22) || (id >= 45 && id <= 47))) return true;
    String format = cell.getDataFormatString();
    return format != null
        && dateFormats.computeIfAbsent(
            format, key -> DATE_CODES.matcher(LITERALS.matcher(key).replaceAll("")).find());
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public List<String> names() {
    return List.copyOf(sheets.keySet());
  }

  /** A sheet of notes, with a number here and there, is no rival to the samples. */
  @Override
  public Item item(String name) {
    Item item = Container.super.item(name);
    if (item.obstacle() == null) return item;
    List<Row> start =
        ReadErrors.reading(label(name), rows(requireNonNull(sheets.get(name)))::sample);
    return start.stream().filter(row -> row.numeric() > 1).count() > 1
        ? item
        : new Item(name, new long[0], item.obstacle(), false);
  }

  @Override
  public boolean hasTables() {
    return true;
  }

  @Override
  public StoredArray array(String name) {
    return tables.computeIfAbsent(
        name,
        key ->
            ReadErrors.reading(
                label(name),
                () -> {
                  Rows rows = rows(requireNonNull(sheets.get(name)));
                  return TextTable.detect(label(name), rows, options, false).read(options, spool);
                }));
  }

  @Override
  public void close() {
    spool.close();
    Spool.release(book);
  }
}
