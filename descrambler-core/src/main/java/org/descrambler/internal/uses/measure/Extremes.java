package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.ejml.data.DMatrixRMaj;

/**
 * What a column does at the values that swaps seldom give it: its least and its greatest, or each
 * of its few.
 *
 * @param ofMedianRow the most that one of those values moves the median row, in spreads of the
 *     output
 * @param ofAnyRow the most that one moves any row; infinite if the output is then not finite
 * @param largest the same in the output's units, where it is finite
 */
public record Extremes(double ofMedianRow, double ofAnyRow, double largest) {
  private static final int MOST_VALUES = 16;
  private static final int MOST_CODES = 1024;
  private static final int ROWS_FOR_A_CATEGORY = 128;

  static Extremes of(Rows rows, int column) {
    Perturbations all = rows.all();
    double[] distinct = Arrays.stream(all.table().values(column)).sorted().distinct().toArray();
    int[] samples = all.samples(all.affordable(2.0 * all.table().width()));
    int[] few =
        all.samples(
            Math.min(
                ROWS_FOR_A_CATEGORY,
                all.affordable(
                    (double) Math.min(distinct.length, MOST_CODES) * all.table().width())));
    boolean named =
        distinct.length <= (all.table().column(column).whole() ? MOST_CODES : MOST_VALUES);
    Extremes found = new Extremes(0, 0, 0);
    for (int k = 0; k < distinct.length; k++) {
      boolean end = k == 0 || k == distinct.length - 1;

      if (end || named) found = found.or(at(rows, end ? samples : few, column, distinct[k]));
    }
    return found;
  }

  private static Extremes at(Rows rows, int[] samples, int column, double value) {
    DMatrixRMaj before = Matrices.rows(rows.all().baseline(), samples);
    DMatrixRMaj after = rows.all().run(samples, (copy, row) -> row[column] = value);
    double[] moves =
        Vectors.map(
            Vectors.of(samples.length, i -> rows.typical().move(before, i, after, i)),
            move -> Double.isNaN(move) ? Double.POSITIVE_INFINITY : move);
    double largest =
        Arrays.stream(Matrices.combine(1, after, -1, before).data)
            .map(Math::abs)
            .filter(Double::isFinite)
            .max()
            .orElse(0);
    return new Extremes(Vectors.quantile(moves, 0.5), Vectors.quantile(moves, 1), largest);
  }

  private Extremes or(Extremes other) {
    return new Extremes(
        Math.max(ofMedianRow, other.ofMedianRow),
        Math.max(ofAnyRow, other.ofAnyRow),
        Math.max(largest, other.largest));
  }
}
