package org.descrambler.internal.ensemble;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntPredicate;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.uses.measure.Rows;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Measures how far the members' outputs differ, on the same rows. */
final class Answers {
  /** For each member, a row of outputs for each row of the table. */
  private final List<DMatrixRMaj> outputs;

  /** The rows that count: those that were drawn alike, but for any stray ones. */
  private final int[] rows;

  /** What makes outputs of unlike scales count alike. */
  private final double[] weights;

  private final DMatrixRMaj mean;

  /** Each member's outputs on the rows that count, times the weights. */
  private final List<DMatrixRMaj> scaled;

  Answers(List<DMatrixRMaj> outputs, Rows ofMean) {
    this.outputs = outputs;
    rows = ofMean.counted();
    weights = ofMean.typical().weights();
    mean = scaled(ofMean.all().baseline());
    scaled = outputs.stream().map(this::scaled).toList();
  }

  private DMatrixRMaj scaled(DMatrixRMaj all) {
    return Matrices.of(rows.length, all.numCols, (i, o) -> weights[o] * all.unsafe_get(rows[i], o));
  }

  int members() {
    return outputs.size();
  }

  double[] weights() {
    return weights;
  }

  int[] rows() {
    return rows;
  }

  /** For each row, the sum over the outputs of the absolute differences. */
  private static double[] differences(DMatrixRMaj one, DMatrixRMaj other) {
    double[] sums = new double[one.numRows];
    for (int i = 0; i < one.getNumElements(); i++)
      sums[i / one.numCols] += Math.abs(one.data[i] - other.data[i]);
    return sums;
  }

  /** For each row, how far two members are apart. */
  double[] differences(int one, int other) {
    return differences(scaled.get(one), scaled.get(other));
  }

  /** For each row, how far the members' mean is from its median over the rows. */
  double[] deviations() {
    double[] medians =
        Vectors.of(mean.numCols, o -> Vectors.quantile(Matrices.column(mean, o), 0.5));
    return differences(mean, Matrices.of(mean.numRows, mean.numCols, (i, o) -> medians[o]));
  }

  double rSquared(int one, int other) {
    return RSquared.between(scaled.get(one), scaled.get(other)).value();
  }

  /** Between one member and the mean of some others. */
  double rSquared(int one, List<Integer> others) {
    DMatrixRMaj sum = new DMatrixRMaj(mean.numRows, mean.numCols);
    others.forEach(other -> CommonOps_DDRM.addEquals(sum, 1.0 / others.size(), scaled.get(other)));
    return RSquared.between(scaled.get(one), sum).value();
  }

  /** For each row of the whole table, the range among some members, summed over the outputs. */
  double[] ranges(List<Integer> some) {
    double[] sums = new double[outputs.get(0).numRows];
    for (int i = 0; i < sums.length; i++)
      for (int o = 0; o < weights.length; o++) {
        DoubleSummaryStatistics range = new DoubleSummaryStatistics();
        for (int member : some) range.accept(outputs.get(member).unsafe_get(i, o));
        sums[i] += weights[o] * (range.getMax() - range.getMin());
      }
    return sums;
  }

  /** The share of the rows on which some members' probabilities name one class. */
  double sameClass(List<Integer> some, double threshold) {
    IntPredicate agree =
        row ->
            some.stream()
                    .map(member -> Matrices.row(outputs.get(member), row))
                    .map(own -> own.length > 1 ? Matrices.largest(own) : own[0] > threshold ? 1 : 0)
                    .distinct()
                    .count()
                == 1;
    return (double) Arrays.stream(rows).filter(agree).count() / rows.length;
  }

  /** Members x outputs, for one row of the table. */
  DMatrixRMaj of(int row) {
    return Matrices.of(members(), weights.length, (member, o) -> outputs.get(member).get(row, o));
  }
}
