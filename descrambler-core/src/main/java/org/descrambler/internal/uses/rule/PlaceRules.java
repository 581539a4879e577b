package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntBinaryOperator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.internal.uses.measure.ColumnSwaps;
import org.descrambler.internal.uses.measure.Measurements;

/** Finds where along an axis, or in an image, the inputs that matter lie. */
record PlaceRules(Measurements measured) {
  /** Slopes are averaged with those within one part in so many of the axis. */
  private static final int SMOOTHED = 256;

  /** The shortest stretch of an axis that holds half of the importance. */
  Claim interval() {
    double[] importance = measured.importance();
    int[] best = {0, importance.length - 1};
    double sum = 0;
    int first = 0;
    for (int last = 0; last < importance.length; last++) {
      sum += importance[last];
      while (sum - importance[first] >= 0.5) sum -= importance[first++];
      if (sum >= 0.5 && last - first < best[1] - best[0]) best = new int[] {first, last};
    }
    return new Claim.Half(IntStream.rangeClosed(best[0], best[1]).boxed().toList());
  }

  Claim concentration() {
    List<Integer> half = new ArrayList<>();
    double sum = 0;
    for (int j : Matrices.fallingOrder(measured.importance())) {
      if (sum >= 0.5) break;
      half.add(j);
      sum += measured.importance()[j];
    }
    return new Claim.Half(half);
  }

  /** The law along a ridge of the response, if the input and the output are both ordered. */
  Optional<Claim> law() {
    Axis inputs = measured.table().axis();
    Axis outputs = measured.model().function().outputAxis();
    if (inputs.isOrdered() && outputs.isOrdered() && measured.model().isStepFunction())
      return Optional.of(new Claim.NotSought(Statement.Kind.LOCUS, Skipped.Reason.STEP_FUNCTION));
    return RidgeLaw.ofResponse(measured.jacobian().mean(), outputs, inputs).map(Claim.Law::new);
  }

  /** The separate bands of an ordered input that a single output responds to. */
  Optional<Claim> bands() {
    Perturbations model = measured.model();
    if (!measured.table().axis().isOrdered() || model.function().outputAxis().isOrdered())
      return Optional.empty();
    if (model.isStepFunction()) return noPeaks(Skipped.Reason.STEP_FUNCTION);
    if (model.single().isEmpty()) return noPeaks(Skipped.Reason.SEVERAL_OUTPUTS);
    if (!measured.isOneByOne()) return noPeaks(Skipped.Reason.TOO_MANY_INPUTS);
    if (!(measured.jacobian().agreement() >= Thresholds.STEADY))
      return noPeaks(Skipped.Reason.UNSTEADY);
    double[] slopes = Matrices.row(measured.jacobian().mean(), model.single().getAsInt());
    double[] raw = Vectors.of(slopes.length, j -> slopes[j] * measured.table().deviations()[j]);
    double[] profile = smoothed(raw);
    double baseline = Vectors.quantile(Vectors.map(profile, Math::abs), 0.5);
    List<Claim.Band> bands = new ArrayList<>();
    for (int tried = 0; tried < 2 * Thresholds.MOST_BANDS; tried++) {
      int peak = Matrices.largest(Vectors.map(profile, Math::abs));
      if (!(Math.abs(profile[peak]) > Thresholds.ABOVE_BASELINE * baseline)) break;
      Claim.Band band = around(profile, peak);
      if (band.share() >= Thresholds.LEAST_BAND) bands.add(band);
      erase(profile, band);
    }
    bands.sort(Comparator.comparingDouble(band -> -band.share()));
    return bands.isEmpty()
        ? Optional.empty()
        : Optional.of(new Claim.Bands(bands.stream().limit(Thresholds.MOST_BANDS).toList()));
  }

  /** By a triangular window, which leaves a narrow peak in its place. */
  private static double[] smoothed(double[] values) {
    int reach = Math.max(1, values.length / SMOOTHED);
    return Vectors.of(
        values.length,
        j ->
            IntStream.rangeClosed(Math.max(0, j - reach), Math.min(values.length - 1, j + reach))
                .mapToDouble(k -> values[k] * (reach + 1 - Math.abs(k - j)))
                .sum());
  }

  /** The band of a peak, with what swapping all its inputs together does. */
  private Claim.Band around(double[] profile, int peak) {
    IntPredicate inside =
        j -> j >= 0 && j < profile.length && profile[j] / profile[peak] >= Thresholds.BAND_EDGE;
    int first = peak;
    int last = peak;
    while (inside.test(first - 1)) first--;
    while (inside.test(last + 1)) last++;
    return new Claim.Band(
        first,
        last,
        peak,
        (int) Math.signum(profile[peak]),
        ColumnSwaps.shareOfVariance(measured.model(), first, last));
  }

  /** Takes a band from the profile, with its flanks as far as they fall. */
  private static void erase(double[] profile, Claim.Band band) {
    IntBinaryOperator end =
        (from, way) -> {
          int at = from;
          while (at + way >= 0
              && at + way < profile.length
              && profile[at + way] * band.sign() > 0
              && Math.abs(profile[at + way]) <= Math.abs(profile[at])) at += way;
          return at;
        };
    Arrays.fill(profile, end.applyAsInt(band.first(), -1), end.applyAsInt(band.last(), 1) + 1, 0);
  }

  private static Optional<Claim> noPeaks(Skipped.Reason reason) {
    return Optional.of(new Claim.NotSought(Statement.Kind.PEAKS, reason));
  }
}
