package org.descrambler;

import java.util.List;
import org.descrambler.internal.algebra.Decimals;

/**
 * How many directions of a tap's signal the model needs, when they are ranked by what its output
 * responds to. That is never more than the principal components that it needs, which are ranked by
 * their variance alone.
 *
 * @param counts the numbers of directions that were tried, rising
 * @param rSquared the share of the output's variance that the model keeps with each
 * @param needed the least number that keeps {@link Fidelity#ENOUGH}
 * @param uneven whether the outputs differ so much in scale that the small ones hardly count
 */
public record Directions(List<Integer> counts, List<Double> rSquared, int needed, boolean uneven) {
  /** The fidelity with the directions that are needed. */
  public double kept() {
    return rSquared.get(counts.indexOf(needed));
  }

  /** As a clause: "2 directions of its signal keep R² 0.996 of the model's output". */
  @Override
  public String toString() {
    String subject =
        needed == 1 ? "1 direction of its signal keeps" : needed + " directions of its signal keep";
    return "%s R² %s of the model's output%s"
        .formatted(
            needed == 0 ? "the mean of its signal alone keeps" : subject,
            Decimals.rSquared(kept()),
            uneven ? Fidelity.UNEVEN : "");
  }
}
