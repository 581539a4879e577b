package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.descrambler.internal.expression.Identifiers;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;

/**
 * What a symbol stands for: a column of numbers, or 1 where a column has some category and else 0.
 *
 * @param index the column's place in the table
 * @param code what the table holds for the category; empty for a column of numbers
 */
public record Feature(String symbol, Table.Column source, int index, OptionalDouble code) {
  /** One for each column of numbers, and one for each category that the rows have. */
  static List<Feature> of(Table table) {
    List<Feature> unnamed = new ArrayList<>();
    for (int j = 0; j < table.width(); j++) {
      Table.Column column = table.column(j);
      if (!column.isCategorical())
        unnamed.add(new Feature(column.name(), column, j, OptionalDouble.empty()));
      else
        for (double code : table.byFrequency(j))
          unnamed.add(
              new Feature(
                  column.name() + " is " + column.describe(code),
                  column,
                  j,
                  OptionalDouble.of(code)));
    }
    Iterator<String> symbols =
        Identifiers.forPython(unnamed.stream().map(Feature::symbol).toList()).iterator();
    return unnamed.stream()
        .map(own -> new Feature(symbols.next(), own.source, own.index, own.code))
        .toList();
  }

  public String column() {
    return source.name();
  }

  public Optional<String> category() {
    return code.stream().mapToObj(source::describe).findFirst();
  }

  /** What the model takes for an empty cell of a column of numbers, as its float32 reads. */
  public OptionalDouble fill() {
    double fill = source.coding().fill();
    if (code.isPresent() || Double.isNaN(fill)) return OptionalDouble.empty();
    return OptionalDouble.of(Double.parseDouble(Float.toString((float) fill)));
  }

  double valueIn(Table table, int row) {
    double value = table.values().get(row, index);
    if (code.isEmpty()) return value;
    return value == code.getAsDouble() ? 1 : 0;
  }

  /** Its value for a cell that a user gives. */
  public double valueOf(Object cell) {
    if (code.isPresent()) return isCategory(cell) ? 1 : 0;
    if (!(cell instanceof Number number))
      throw new InputException(
          "The column \"%s\" takes numbers, but the row has \"%s\". Give a Number.",
          column(), cell);
    return Double.isNaN(number.doubleValue()) ? fill().orElse(Double.NaN) : number.doubleValue();
  }

  private boolean isCategory(Object cell) {
    InputColumn coding = source.coding();
    String label =
        cell instanceof Number number
            ? InputColumn.NUMBER.label(number.doubleValue())
            : cell.toString().strip();
    List<String> known =
        IntStream.range(0, coding.categories().size())
            .mapToObj(k -> coding.label(coding.value(k)))
            .toList();
    String own = category().orElseThrow();
    if (!known.contains(label) && !own.equals(label))
      throw new InputException(
          "The column \"%s\" has no category \"%s\". Give one of %s.", column(), cell, known);
    return own.equals(label);
  }
}
