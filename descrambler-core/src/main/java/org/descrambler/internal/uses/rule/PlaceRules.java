package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.internal.uses.measure.Measurements;

/** Finds where along an axis, or in an image, the inputs that matter lie. */
record PlaceRules(Measurements measured) {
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

  /** Where the response of a single output is highest and lowest, along an ordered input. */
  Optional<Claim> peaks() {
    Perturbations model = measured.model();
    if (!measured.table().axis().isOrdered() || model.function().outputAxis().isOrdered())
      return Optional.empty();
    if (model.isStepFunction()) return noPeaks(Skipped.Reason.STEP_FUNCTION);
    if (model.single().isEmpty()) return noPeaks(Skipped.Reason.SEVERAL_OUTPUTS);
    if (!measured.isOneByOne()) return noPeaks(Skipped.Reason.TOO_MANY_INPUTS);
    if (!(measured.jacobian().agreement() >= Thresholds.STEADY))
      return noPeaks(Skipped.Reason.UNSTEADY);
    double[] slopes = Matrices.row(measured.jacobian().mean(), model.single().getAsInt());
    double steepest = Arrays.stream(slopes).map(Math::abs).max().orElseThrow();
    Map<Integer, Integer> places = new LinkedHashMap<>();
    for (int sign : new int[] {1, -1}) {
      int peak = Matrices.largest(Vectors.map(slopes, slope -> sign * slope));
      if (sign * slopes[peak] > Thresholds.LEAST_PEAK * steepest) places.put(sign, peak);
    }
    return places.isEmpty() ? Optional.empty() : Optional.of(new Claim.Peaks(places));
  }

  private static Optional<Claim> noPeaks(Skipped.Reason reason) {
    return Optional.of(new Claim.NotSought(Statement.Kind.PEAKS, reason));
  }
}
