package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.descrambler.internal.expression.Identifiers;
import org.descrambler.internal.function.Table;

/**
 * What a symbol stands for: a column of numbers, or 1 where a column has some category and else 0.
 *
 * @param index the column's place in the table
 * @param code what the table holds for the category
 */
public record Feature(
    String symbol, String column, int index, Optional<String> category, double code) {
  /** Rarer categories share the terms that have no symbol for any. */
  private static final int MOST_CATEGORIES = 12;

  /** Those of all columns. Of two categories, one symbol tells both. */
  static List<Feature> of(Table table) {
    List<Feature> unnamed = new ArrayList<>();
    for (int j = 0; j < table.width(); j++) {
      Table.Column column = table.column(j);
      if (!column.isCategorical()) {
        unnamed.add(new Feature(column.name(), column.name(), j, Optional.empty(), 0));
        continue;
      }
      double[] codes = table.byFrequency(j);
      for (int k = codes.length <= 2 ? 1 : 0; k < Math.min(codes.length, MOST_CATEGORIES); k++) {
        String label = column.describe(codes[k]);
        unnamed.add(
            new Feature(
                column.name() + " is " + label, column.name(), j, Optional.of(label), codes[k]));
      }
    }
    Iterator<String> symbols =
        Identifiers.forPython(unnamed.stream().map(Feature::symbol).toList()).iterator();
    return unnamed.stream()
        .map(own -> new Feature(symbols.next(), own.column, own.index, own.category, own.code))
        .toList();
  }

  double valueIn(Table table, int row) {
    double value = table.values().get(row, index);
    if (category.isEmpty()) return value;
    return value == code ? 1 : 0;
  }
}
