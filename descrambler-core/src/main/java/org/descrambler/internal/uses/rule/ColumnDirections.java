package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.uses.measure.ColumnSwaps;
import org.descrambler.internal.uses.measure.Jacobian;
import org.descrambler.internal.uses.measure.Measurements;

/** Finds which way a single output goes with each of some columns. */
record ColumnDirections(Measurements measured) {
  List<Claim> of(List<Integer> columns) {
    List<Claim> claims = new ArrayList<>();
    List<Integer> quantities =
        columns.stream()
            .filter(
                j ->
                    !measured.table().column(j).isCategorical()
                        && measured.swaps().of(j).isPresent())
            .toList();
    List<Claim.Direction> directions =
        quantities.stream().flatMap(j -> direction(j).stream()).toList();
    if (!directions.isEmpty()) claims.add(new Claim.Directions(directions));
    List<Integer> turning =
        quantities.stream()
            .filter(
                j ->
                    !measured.table().column(j).whole()
                        && goesBothWays(measured.swaps().of(j).orElseThrow()))
            .toList();
    if (!turning.isEmpty()) claims.add(new Claim.BothWays(turning));
    return claims;
  }

  private static boolean goesBothWays(ColumnSwaps.Effect swaps) {
    return IntStream.of(1, -1)
        .allMatch(
            sign ->
                swaps.share(sign) >= Thresholds.BOTH_WAYS
                    && swaps.weight(sign) >= Thresholds.BOTH_WAYS_WEIGHT);
  }

  /** A swap or a slope that leaves the output as it is counts against "nearly all". */
  private Optional<Claim.Direction> direction(int column) {
    ColumnSwaps.Effect swaps = measured.swaps().of(column).orElseThrow();
    int sign = swaps.weight(1) > swaps.weight(-1) ? 1 : -1;
    double[] slopes = slopes(column, sign);
    double least =
        Thresholds.SLOPED
            * measured.model().spreads()[measured.model().single().orElseThrow()]
            / measured.table().deviations()[column];
    if (!(swaps.weight(-sign) < Thresholds.AGAINST)) return Optional.empty();
    if (swaps.share(sign) >= Thresholds.NEARLY_ALL
        && (slopes.length == 0 || share(slopes, slope -> slope > 0) >= Thresholds.NEARLY_ALL))
      return Optional.of(new Claim.Direction(column, sign, 1, false));
    double rows = slopes.length == 0 ? swaps.share(sign) : share(slopes, slope -> slope > least);
    boolean never = swaps.share(-sign) == 0 && Arrays.stream(slopes).noneMatch(slope -> slope < 0);
    // The share of the samples that have a slope across a step only tells how wide the difference
    // was.
    if (rows < Thresholds.STEEP_ROWS && swaps.share(sign) > Thresholds.STEP_RATIO * rows)
      return Optional.of(new Claim.Direction(column, sign, 0, never));
    return rows > 0
        ? Optional.of(new Claim.Direction(column, sign, Math.min(rows, Math.nextDown(1.0)), never))
        : Optional.empty();
  }

  /** Each sample's slope times the sign; none if the column has no slope of its own. */
  private double[] slopes(int column, int sign) {
    Jacobian jacobian = measured.jacobian();
    if (!measured.model().hasSlope(column) || measured.table().byFrequency(column).length <= 2)
      return new double[0];
    return Vectors.of(
        jacobian.bySample().size(),
        i -> sign * jacobian.slopes(i, measured.model().single().orElseThrow())[column]);
  }

  private static double share(double[] values, DoublePredicate test) {
    return (double) Arrays.stream(values).filter(test).count() / values.length;
  }
}
