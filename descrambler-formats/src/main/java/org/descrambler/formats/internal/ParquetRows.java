package org.descrambler.formats.internal;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Dictionary;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.text.Row;
import org.descrambler.data.internal.text.Rows;
import org.descrambler.data.internal.text.TextLayout;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Spelling;
import org.descrambler.support.Json;

/** The rows of a Parquet file, with a cell for each place of a list, and without pandas' index. */
final class ParquetRows implements Rows {
  private final String label;
  private final ParquetFileReader reader;
  private final MessageType schema;
  private final JsonObject pandas;
  private final PandasIndex index;
  private final boolean withIndex;
  private final List<String> targets;
  private final List<ColumnDescriptor> columns;

  /** How many cells each column has in the first row. */
  private final int[] widths;

  /** If the index is wanted, its cells follow the others. */
  ParquetRows(DataFile file, ParquetFileReader reader, ReadOptions options) throws IOException {
    label = file.label();
    this.reader = reader;
    schema = reader.getFileMetaData().getSchema();
    pandas =
        Json.parse(
            reader.getFileMetaData().getKeyValueMetaData().getOrDefault("pandas", "{}"), label);
    index = PandasIndex.of(pandas);
    withIndex = index.isWanted(options);
    targets = options.columns().targets();
    if (hasRange()) index.requireRangeOf(reader.getRecordCount(), label);
    columns =
        schema.getColumns().stream()
            .filter(column -> withIndex || !index.stored().contains(column.getPath()[0]))
            .sorted(Comparator.comparing(column -> index.stored().indexOf(column.getPath()[0])))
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

  @Override
  public List<String> index() {
    return index.names();
  }

  /** The options by which its columns are picked. */
  ReadOptions picking(ReadOptions options) {
    return withIndex || isShadowed() ? options : index.without(options);
  }

  private boolean hasRange() {
    return withIndex && index.range().isPresent() && !isShadowed();
  }

  /** A column of the range's name comes first. */
  private boolean isShadowed() {
    return index.range().isPresent() && schema.containsField(index.rangeName());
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
    if (hasRange()) names.add(index.rangeName());
    return TextLayout.named(
        names,
        index.stored().stream()
            .filter(name -> !withIndex && !targets.contains(name))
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

  /** The column of the file that a cell belongs to. */
  private ColumnDescriptor owner(int cell) {
    int index = 0;
    for (int passed = widths[0]; passed <= cell; passed += widths[index]) index++;
    return columns.get(index);
  }

  @Override
  public Optional<Spelling> fault(Row row, int column) {
    if (column >= Arrays.stream(widths).sum()) return Optional.empty();
    String[] path = owner(column).getPath();
    if (((Texts) row.fields()).cells.get(column) instanceof ParquetColumn.Unreadable cell)
      return Optional.of(
          Spelling.of("%s, or leave it out with %s.", cell.remedy(), Flags.dropColumns(path[0])));
    Type field = schema.getType(path[0]);
    if (field.isPrimitive()
        || !Stream.of("type", "size", "indices", "values")
            .allMatch(field.asGroupType()::containsField)) return Optional.empty();
    return Optional.of(
        Spelling.of(
            "The column %s holds Spark ML vectors. Store it as arrays, with vector_to_array.",
            path[0]));
  }

  /**
   * pandas says whether a categorical is ordered, and writes its categories as the column's
   * dictionary.
   */
  @Override
  public List<String> orderedClasses(int column) {
    if (column >= Arrays.stream(widths).sum()) return List.of();
    ColumnDescriptor own = owner(column);
    boolean ordered =
        Json.list(pandas.get("columns")).stream()
            .map(JsonElement::getAsJsonObject)
            .anyMatch(
                each ->
                    new JsonPrimitive(own.getPath()[0]).equals(each.get("field_name"))
                        && each.get("metadata") instanceof JsonObject facts
                        && new JsonPrimitive(true).equals(facts.get("ordered")));
    if (!ordered
        || own.getPrimitiveType().getPrimitiveTypeName() != PrimitiveType.PrimitiveTypeName.BINARY)
      return List.of();
    return ReadErrors.reading(
        label,
        () -> {
          DictionaryPage page = reader.readRowGroup(0).getPageReader(own).readDictionaryPage();
          if (page == null) return List.of();
          Dictionary words = page.getEncoding().initDictionary(own, page);
          return IntStream.rangeClosed(0, words.getMaxId())
              .mapToObj(id -> words.decodeToBinary(id).toStringUsingUTF8().strip())
              .toList();
        });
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
        if (count != widths[j]) {
          cells.subList(cells.size() - count, cells.size()).clear();
          cells.addAll(
              Collections.nCopies(
                  widths[j],
                  new ParquetColumn.Unreadable(
                      "a list of %s values, where the first row has %s".formatted(count, widths[j]),
                      "Give all lists one length")));
        }
      }
      if (hasRange()) cells.add(index.at(line - 1));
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
