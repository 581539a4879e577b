package org.descrambler.data.internal.text;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Categories;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.MemoryArray;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;

/**
 * Reads the cells of one column as a model takes them, and counts those that it fills or does not
 * know.
 */
public final class ColumnCells {
  private static final int MOST_QUOTED = 3;
  private final InputColumn column;
  private final Categories categories;
  private final Set<String> strangers = new LinkedHashSet<>();
  private long unknown;
  private boolean filled;
  private boolean asNone;

  ColumnCells(InputColumn column) {
    this.column = column;
    categories = new Categories(column);
  }

  /** An array of words, one for each sample. */
  public static StoredArray ofWords(String label, List<String> words, InputColumn column) {
    ColumnCells cells = new ColumnCells(column);
    double[] codes = new double[words.size()];
    for (int i = 0; i < codes.length; i++) {
      codes[i] = cells.read(words.get(i), Double.NaN);
      if (Double.isNaN(codes[i]))
        throw new InputException(
            "%s has %s in row %s. %s",
            label,
            TextTable.quoted(words.get(i)),
            i + 1,
            cells.fault(words.get(i), Double.NaN).orElseThrow());
    }
    return new MemoryArray(
        label,
        Tensor.of(codes, codes.length, 1),
        ArrayFormat.PLAIN.with(ArrayMetadata.logging(cells.note(label, "1").stream().toList())));
  }

  /** Takes a cell with its number, or NaN. Returns NaN if the model cannot take it. */
  double read(String cell, double number) {
    if (column.text()) {
      int code = categories.code(cell, TextNumbers.looksAbsent(cell));
      asNone |= code != categories.code(cell, false) && code == column.categories().indexOf("None");
      return checked(cell, code);
    }
    if (!Double.isNaN(number)) return checked(cell, number);
    if (!TextNumbers.looksAbsent(cell)) return Double.NaN;
    filled = true;
    return column.fill();
  }

  private double checked(String cell, double value) {
    if (!categories.allows(value)) return Double.NaN;
    if (column.categories().isEmpty() || categories.contains(value)) return value;
    unknown++;
    if (strangers.size() < MOST_QUOTED) strangers.add(TextTable.quoted(cell));
    return value;
  }

  /** Why the model does not take a cell, with the remedy, if its categories are the cause. */
  Optional<Spelling> fault(String cell, double number) {
    if (column.text() && categories.code(cell, false) == Categories.AMBIGUOUS)
      return Optional.of(
          Spelling.of(
              "Several of the model's categories differ from it only in spaces or quotes, which tables do not keep. Train it on trimmed text."));
    if (!column.closed() || (!column.text() && Double.isNaN(number))) return Optional.empty();
    return Optional.of(
        Spelling.of("There the model takes only %s. Correct or remove that sample.", categories));
  }

  boolean areAllKnown() {
    return unknown == 0;
  }

  boolean hasFilled() {
    return filled;
  }

  /** "None" may also be a category like any other, so the user is told. */
  boolean hasReadAsNone() {
    return asNone;
  }

  /** Takes the names of the table and of the column. */
  Optional<LogEntry> note(String label, String name) {
    if (unknown == 0) return Optional.empty();
    return Optional.of(
        LogEntry.note(
            "The column %s of %s has %s that the model does not know, such as %s, which it reads as an unknown category. It knows %s."
                .formatted(
                    name,
                    label,
                    LogEntry.count(unknown, "cell"),
                    String.join(" and ", strangers),
                    categories)));
  }
}
