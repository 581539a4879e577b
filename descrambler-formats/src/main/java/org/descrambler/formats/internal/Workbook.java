package org.descrambler.formats.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipFile;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.text.Row;
import org.descrambler.data.internal.text.Rows;
import org.descrambler.data.internal.text.TextTable;

/**
 * The sheets of a workbook that have numbers, each streamed as a table. The XML is read here:
 * fastexcel-reader refuses ISO dates, Strict Open XML and workbooks without styles, and shows
 * neither tables with their totals rows, nor merged cells, nor East Asian date formats.
 */
final class Workbook implements Container {
  private final String label;
  private final ReadOptions options;
  private final ZipFile zip;
  private final ArraySpool spool = new ArraySpool();
  private final Map<String, SheetRows> sheets = new LinkedHashMap<>();
  private final Map<String, SheetRows> everySheet;
  private final Map<String, StoredArray> tables = new HashMap<>();

  /** Takes over the zip. A sheet of words alone counts if it is named for the targets. */
  Workbook(String label, ZipFile zip, String part, ReadOptions options) throws IOException {
    this.label = label;
    this.zip = zip;
    this.options = options;
    CellValues values = new CellValues(zip, part);
    Map<String, String> parts = XmlPart.related(zip, part, "worksheet");
    Map<String, SheetRows> all = new LinkedHashMap<>();
    for (XmlPart book = new XmlPart(zip, part); book.find("sheet"); ) {
      String sheet = parts.get(book.attribute("id"));
      if (sheet != null) all.put(book.attribute("name"), new SheetRows(zip, sheet, values));
    }
    if (all.isEmpty()) throw new IOException("it has no sheet of cells");
    for (Map.Entry<String, SheetRows> sheet : all.entrySet()) {
      boolean named =
          options.purpose().targets() && options.columns().keep().equals(List.of(sheet.getKey()));
      ModelColumns model = options.purpose().model();
      if (named
          || sheet.getValue().sample().stream()
              .anyMatch(
                  row -> row.numeric() > 0 || (model.hasText() && model.namedBy(row.fields()) > 1)))
        sheets.put(sheet.getKey(), sheet.getValue());
    }
    everySheet = all;
    // A list of labels has no numbers.
    if (sheets.isEmpty())
      all.entrySet().stream()
          .limit(1)
          .forEach(first -> sheets.put(first.getKey(), first.getValue()));
  }

  @Override
  public boolean hasSheet(String name) {
    return everySheet.size() > 1 && everySheet.containsKey(name);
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
    List<Row> start = ReadErrors.reading(label(name), requireNonNull(sheets.get(name))::sample);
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
                  Rows rows = requireNonNull(everySheet.get(name));
                  return TextTable.detect(label(name), rows, options, false).read(options, spool);
                }));
  }

  @Override
  public void close() {
    spool.close();
    Spool.release(zip);
  }
}
