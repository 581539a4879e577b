package org.descrambler.formats.internal;

import com.google.gson.JsonElement;
import java.io.IOException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.schema.MessageType;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.text.Row;
import org.descrambler.data.internal.text.Rows;
import org.descrambler.data.internal.text.TextLayout;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;

/** The rows of a Parquet file, with a cell for each place of a list, and without pandas' index. */
final class ParquetRows implements Rows {
  private final String label;
  private final ParquetFileReader reader;
  private final MessageType schema;
  private final List<String> index;
  private final List<ColumnDescriptor> columns;

  /** How many cells each column has in the first row. */
  private final int[] widths;

  ParquetRows(DataFile file, ParquetFileReader reader) throws IOException {
    label = file.label();
    this.reader = reader;
    schema = reader.getFileMetaData().getSchema();
    index = pandasIndex(reader.getFileMetaData().getKeyValueMetaData().get("pandas"));
    columns =
        schema.getColumns().stream()
            .filter(column -> !index.contains(column.getPath()[0]))
            .toList();
    widths = new int[columns.size()];
    // Runs of one value take almost no room, so only a count of the values shows a bomb.
    long values =
        reader.getRowGroups().stream()
            .flatMap(group -> group.getColumns().stream())
            .mapToLong(chunk -> chunk.getValueCount())
            .reduce(0, Math::addExact);
    Limits.checkExpansion(label, file.channel().size(), values);
    for (BlockMetaData group : reader.getRowGroups())
      Limits.checkMemory(
          "A row group of " + label, group.getCompressedSize() + group.getTotalByteSize());
    Iterator<Row> rows = open();
    if (columns.isEmpty() || !rows.hasNext())
      throw new InputException(label + " holds no samples. Pass a table with one sample per row.");
    rows.next();
  }

  /**
   * The columns that pandas reads back as the index. A range is described there, and has no column.
   */
  private List<String> pandasIndex(@Nullable String pandas) {
    if (pandas == null) return List.of();
    return Json.list(Json.parse(pandas, label).get("index_columns")).stream()
        .filter(JsonElement::isJsonPrimitive)
        .map(JsonElement::getAsString)
        .toList();
  }

  TextLayout layout() {
    List<String> names = new ArrayList<>();
    for (int j = 0; j < widths.length; j++) {
      String name =
          String.join(".", columns.get(j).getPath())
              .replaceAll("\\.(list|bag)\\.(element|item|array)", "");
      if (columns.get(j).getMaxRepetitionLevel() == 0) names.add(name);
      else for (int place = 0; place < widths[j]; place++) names.add(name + "[" + place + "]");
    }
    return TextLayout.named(
        names,
        index.stream()
            .map(
                name ->
                    LogEntry.leftOut(
                        name.startsWith("__index") ? "the row index" : "the row index " + name))
            .toList());
  }

  @Override
  public Iterator<Row> open() {
    return new Reading();
  }

  private final class Reading implements Iterator<Row> {
    private List<ParquetColumn> current = List.of();
    private int group;
    private long left;
    private long line;

    @Override
    public boolean hasNext() {
      while (left == 0 && group < reader.getRowGroups().size()) {
        left = reader.getRowGroups().get(group).getRowCount();
        if (left > 0) current = ReadErrors.reading(label, this::columns);
        group++;
      }
      return left > 0;
    }

    private List<ParquetColumn> columns() throws IOException {
      PageReadStore pages = reader.readRowGroup(group);
      ColumnReadStoreImpl store =
          new ColumnReadStoreImpl(
              pages,
              new GroupRecordConverter(schema).getRootConverter(),
              schema,
              reader.getFileMetaData().getCreatedBy());
      return columns.stream()
          .map(
              column ->
                  new ParquetColumn(
                      store.getColumnReader(column),
                      pages.getPageReader(column).getTotalValueCount()))
          .toList();
    }

    @Override
    public Row next() {
      if (!hasNext()) throw new NoSuchElementException();
      left--;
      line++;
      List<Object> cells = new ArrayList<>();
      for (int j = 0; j < widths.length; j++) {
        int count = current.get(j).read(cells);
        if (line == 1) widths[j] = count;
        if (count != widths[j])
          throw new InputException(
              "Column %s of %s has a list of %s values in row %s, but of %s in the first. Give all lists one length.",
              columns.get(j).getPath()[0], label, count, line, widths[j]);
      }
      double[] numbers =
          cells.stream()
              .mapToDouble(
                  cell -> cell instanceof Number number ? number.doubleValue() : Double.NaN)
              .toArray();
      return new Row(line, new Texts(cells), numbers);
    }
  }

  /** Cells as text, which numbers rarely need to be. */
  private static final class Texts extends AbstractList<String> {
    private final List<Object> cells;

    Texts(List<Object> cells) {
      this.cells = cells;
    }

    @Override
    public String get(int index) {
      if (cells.get(index) instanceof Boolean flag) return flag ? "True" : "False";
      return cells.get(index).toString();
    }

    @Override
    public int size() {
      return cells.size();
    }
  }
}
