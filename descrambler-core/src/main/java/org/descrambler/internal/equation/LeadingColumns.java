package org.descrambler.internal.equation;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/** Tells by permutation importance which columns a search should try, and how often. */
final class LeadingColumns {
  static final int MOST = 12;
  private static final int ROWS = 256;

  /** A column whose effect is under this share of the largest is lost in any network's flaws. */
  private static final double NEGLIGIBLE = 1e-3;

  /** For each column, the outputs after it was taken from another row. */
  private final List<DMatrixRMaj> swapped;

  private final DMatrixRMaj before;

  /** Takes rows in a random order. */
  LeadingColumns(Perturbations model, int[] rows) {
    Table table = model.table();
    int count = Math.min(rows.length, Math.min(ROWS, model.affordable(table.width())));
    int[] some = Arrays.copyOf(rows, count);
    before = Matrices.rows(model.baseline(), some);
    swapped =
        IntStream.range(0, table.width())
            .mapToObj(
                j ->
                    model.run(
                        some, (copy, row) -> row[j] = donor(table, rows, copy + 1, j, row[j])))
            .toList();
  }

  /** The next value that differs, so that a rare category or a mostly empty column is tried too. */
  private static double donor(Table table, int[] rows, int from, int column, double own) {
    for (int k = 0; k < rows.length; k++) {
      double value = table.values().get(rows[(from + k) % rows.length], column);
      if (value != own) return value;
    }
    return own;
  }

  /** For each column the mean absolute change, as a share of the largest; 0 if it is negligible. */
  double[] effects(Response response) {
    double[] own = response.in(before);
    double[] effects =
        swapped.stream()
            .map(response::in)
            .mapToDouble(
                moved ->
                    IntStream.range(0, own.length)
                        .mapToDouble(i -> Math.abs(moved[i] - own[i]))
                        .filter(Double::isFinite)
                        .average()
                        .orElse(0))
            .toArray();
    double largest = effects[Matrices.largest(effects)];
    return Vectors.map(effects, effect -> effect > NEGLIGIBLE * largest ? effect / largest : 0);
  }
}
