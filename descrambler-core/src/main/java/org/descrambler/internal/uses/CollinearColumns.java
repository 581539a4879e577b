package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.SampleTable;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * Finds the columns that fix one another in all samples, as copies in other units and one-hot
 * columns do.
 */
final class CollinearColumns {
  /** A combination of standardised columns with less variance is constant but for rounding. */
  private static final double CONSTANT = 1e-6;

  private static final double LINKED = 1e-3;

  private CollinearColumns() {}

  /**
   * Every column that varies is in one group, most of them alone. Few samples are collinear by
   * chance, and give no larger groups.
   */
  static List<List<Integer>> groups(SampleTable table) {
    int[] varying =
        IntStream.range(0, table.width()).filter(j -> table.deviations()[j] > 0).toArray();
    int[] group = IntStream.range(0, varying.length).toArray();
    if (varying.length > 1 && table.rows() >= 2 * varying.length) {
      DMatrixRMaj links = nullProjection(table, varying);
      for (int i = 0; i < group.length; i++)
        for (int j = 0; j < i; j++) {
          if (Math.abs(links.get(i, j)) < LINKED) continue;
          int merged = group[i];
          int into = group[j];
          Arrays.setAll(group, k -> group[k] == merged ? into : group[k]);
        }
    }
    Map<Integer, List<Integer>> members = new LinkedHashMap<>();
    for (int i = 0; i < group.length; i++)
      members.computeIfAbsent(group[i], any -> new ArrayList<>()).add(varying[i]);
    return List.copyOf(members.values());
  }

  /** The projection on the null space of the columns' correlation. */
  private static DMatrixRMaj nullProjection(SampleTable table, int[] columns) {
    DMatrixRMaj unit =
        new DMatrixRMaj(
            Arrays.stream(columns)
                .mapToObj(j -> Arrays.copyOf(Matrices.standardised(table.column(j)), table.rows()))
                .toArray(double[][]::new));
    LinearAlgebra.Eigen correlation = Backends.algebra().eigen(Matrices.timesTranspose(unit, unit));
    int rank = (int) Arrays.stream(correlation.values()).filter(value -> value > CONSTANT).count();
    DMatrixRMaj span = Matrices.rows(correlation.vectors(), 0, rank);
    return Matrices.combine(
        1, Matrices.identity(columns.length), -1, Matrices.transposeTimes(span, span));
  }
}
