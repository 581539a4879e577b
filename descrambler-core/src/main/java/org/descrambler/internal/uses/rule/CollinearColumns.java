package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * Finds the columns that fix one another in all samples, as copies in other units and one-hot
 * columns do.
 */
public final class CollinearColumns {

  private CollinearColumns() {}

  /** Few samples are collinear by chance. */
  static int samplesNeeded(Table table) {
    return Thresholds.SAMPLES_PER_INPUT
        * (int) Arrays.stream(table.deviations()).filter(each -> each > 0).count();
  }

  /** The groups of two or more columns of a table that fix one another, or nearly do. */
  public static List<List<Integer>> groups(Table table) {
    return groups(table, table.rows() >= Thresholds.FEWEST_SAMPLES);
  }

  static List<List<Integer>> groups(Table table, boolean nearly) {
    int[] varying =
        IntStream.range(0, table.width()).filter(j -> table.deviations()[j] > 0).toArray();
    int[] group = IntStream.range(0, varying.length).toArray();
    if (table.isTabular() && varying.length > 1 && table.rows() >= samplesNeeded(table)) {
      LinearAlgebra.Eigen correlation = correlation(table, varying);
      DMatrixRMaj exact = nullProjection(correlation, Thresholds.COLLINEAR_VARIANCE);
      DMatrixRMaj near =
          nearly ? nullProjection(correlation, Thresholds.NEARLY_COLLINEAR_VARIANCE) : exact;
      for (int i = 0; i < group.length; i++)
        for (int j = 0; j < i; j++) {
          if (Math.abs(exact.get(i, j)) < Thresholds.COLLINEAR_WEIGHT
              && Math.abs(near.get(i, j)) < Thresholds.NEARLY_COLLINEAR_WEIGHT) continue;
          int merged = group[i];
          int into = group[j];
          Arrays.setAll(group, k -> group[k] == merged ? into : group[k]);
        }
    }
    Map<Integer, List<Integer>> members = new LinkedHashMap<>();
    for (int i = 0; i < group.length; i++)
      members.computeIfAbsent(group[i], any -> new ArrayList<>()).add(varying[i]);
    return members.values().stream().filter(each -> each.size() > 1).toList();
  }

  private static LinearAlgebra.Eigen correlation(Table table, int[] columns) {
    int[] rows = ordinaryRows(table, columns);
    DMatrixRMaj unit =
        new DMatrixRMaj(
            Arrays.stream(columns)
                .mapToObj(
                    j ->
                        Arrays.copyOf(
                            Matrices.standardised(Matrices.pick(table.values(j), rows)),
                            rows.length))
                .toArray(double[][]::new));
    return Backends.algebra().eigen(Matrices.timesTranspose(unit, unit));
  }

  /**
   * One row of totals would make all columns correlate, so rows with a stray cell do not count,
   * unless most have one.
   */
  private static int[] ordinaryRows(Table table, int[] columns) {
    boolean[] stray = new boolean[table.rows()];
    for (int column : columns) {
      if (table.column(column).isCategorical() || table.byFrequency(column).length <= 2) continue;
      double[] values = table.values(column);
      double median = Vectors.quantile(values, 0.5);
      double farthest = Thresholds.STRAY * Vectors.spread(values);
      for (int i = 0; i < stray.length; i++) stray[i] |= Math.abs(values[i] - median) > farthest;
    }
    int[] ordinary = IntStream.range(0, stray.length).filter(i -> !stray[i]).toArray();
    return ordinary.length > Math.max(stray.length / 2, samplesNeeded(table))
        ? ordinary
        : IntStream.range(0, stray.length).toArray();
  }

  /** The projection on the directions with no more than this variance. */
  private static DMatrixRMaj nullProjection(LinearAlgebra.Eigen correlation, double variance) {
    int rank = (int) Arrays.stream(correlation.values()).filter(value -> value > variance).count();
    DMatrixRMaj span = Matrices.rows(correlation.vectors(), 0, rank);
    return Matrices.combine(
        1, Matrices.identity(span.numCols), -1, Matrices.transposeTimes(span, span));
  }
}
