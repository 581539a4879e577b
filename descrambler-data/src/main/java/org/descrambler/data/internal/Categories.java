package org.descrambler.data.internal;

import java.text.Normalizer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.spi.InputColumn;

/** Finds values among the categories that a model knows for one column. */
public final class Categories {
  private static final int MOST_NAMED = 8;

  /** Stands for a word that several categories have, once they are trimmed as cells are. */
  public static final int AMBIGUOUS = -1;

  /** What Python prints for a missing value, which exporters keep as a category. */
  private static final List<String> MISSING = List.of("", "nan", "<NA>", "None");

  private final InputColumn column;
  private final Map<String, Integer> words = new HashMap<>();
  private final double[] values;

  public Categories(InputColumn column) {
    this.column = column;
    List<String> known = column.categories();
    values = IntStream.range(0, known.size()).mapToDouble(column::value).sorted().toArray();
    for (int i = 0; i < known.size(); i++)
      words.merge(trimmed(known.get(i)), i, (one, other) -> AMBIGUOUS);
  }

  /**
   * Readers take the spaces and quotes off a cell, and some systems store accents apart from their
   * letters.
   */
  private static String trimmed(String word) {
    String bare = Normalizer.normalize(word, Normalizer.Form.NFC).replace('\u00a0', ' ').strip();
    return bare.startsWith("\"") || bare.startsWith("'")
        ? bare.replaceAll("^[\"']+|[\"']+$", "").strip()
        : bare;
  }

  /** What a sample holds for a word. A missing one is what exporters call it. */
  public int code(String word, boolean missing) {
    Integer exact = words.get(word);
    if (exact != null) return exact;
    Integer trimmed = words.get(trimmed(word));
    if (trimmed != null) return trimmed;
    // A workbook does not tell a date from its midnight.
    Integer midnight = words.get(word + " 00:00:00");
    if (midnight != null) return midnight;
    if (!missing) return values.length;
    return MISSING.stream()
        .filter(words::containsKey)
        .map(words::get)
        .findFirst()
        .orElse(values.length);
  }

  /**
   * Whether a sample's value is one of them. Models cut off its fraction, or round it to float32.
   */
  public boolean contains(double value) {
    return DoubleStream.of(value, (double) (long) value, (float) value)
        .anyMatch(each -> Arrays.binarySearch(values, each + 0.0) >= 0);
  }

  /** Whether the model can be run on a sample's value. */
  public boolean allows(double value) {
    if (column.text()) return value >= 0 && value < values.length + (column.closed() ? 0 : 1);
    return !column.closed() || contains(value);
  }

  @Override
  public String toString() {
    return LogEntry.list(
        IntStream.range(0, values.length).mapToObj(i -> column.label(column.value(i))).toList(),
        MOST_NAMED);
  }
}
