package org.descrambler.formats.internal;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;

/**
 * The row index that pandas describes in a Parquet file's metadata.
 *
 * @param stored its columns in the file
 * @param range its description if it is a range, which has no column
 */
record PandasIndex(List<String> stored, Optional<JsonObject> range) {
  static PandasIndex of(JsonObject pandas) {
    List<JsonElement> all = Json.list(pandas.get("index_columns"));
    return new PandasIndex(
        all.stream().filter(JsonElement::isJsonPrimitive).map(JsonElement::getAsString).toList(),
        all.stream()
            .filter(JsonElement::isJsonObject)
            .map(JsonElement::getAsJsonObject)
            .findFirst());
  }

  /** Those of its columns, and then of its range; "" for one without a name. */
  List<String> names() {
    return Stream.concat(
            stored.stream().map(name -> name.startsWith("__index") ? "" : name),
            range.stream().map(any -> rangeName()))
        .toList();
  }

  String rangeName() {
    return range.orElseThrow().get("name") instanceof JsonPrimitive name ? name.getAsString() : "";
  }

  /** Whether it holds the ids, or the user or the model names it. */
  boolean isWanted(ReadOptions options) {
    return options.purpose().role() == ReadOptions.Role.IDS
        || options.columns().keep().stream().anyMatch(this::isNamedBy)
        || (options.columns().keep().isEmpty() && options.purpose().model().namedBy(names()) > 0);
  }

  /** The same options without its names, for a reading that leaves it out anyway. */
  ReadOptions without(ReadOptions options) {
    Columns given = options.columns();
    return options.with(new Columns(given.keep(), others(given.drop()), others(given.targets())));
  }

  private List<String> others(List<String> terms) {
    return terms.stream().filter(term -> !isNamedBy(term)).toList();
  }

  private boolean isNamedBy(String term) {
    return !term.isEmpty() && names().contains(Columns.bareName(term));
  }

  /** The value of the range in a row, counted from 0. */
  long at(long row) {
    return end("start") + row * end("step");
  }

  /** A part of a table keeps the whole table's range, which pyarrow then ignores. */
  void requireRangeOf(long rows, String label) {
    if (range.isEmpty() || -Math.floorDiv(end("start") - end("stop"), end("step")) == rows) return;
    throw new InputException(
        "%s does not hold its index %s: it is a part of a table whose index was a range, which pandas does not store. Write it again after reset_index(), so that the index is a column.",
        label, rangeName());
  }

  private long end(String key) {
    return range.orElseThrow().get(key).getAsLong();
  }
}
