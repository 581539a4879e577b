package org.descrambler;

import java.util.List;
import java.util.Locale;

/**
 * How much of the model's output survives when only the leading principal components of a tap's
 * signal are kept, and the rest are replaced by their mean. Fidelity is R² against the model's own
 * outputs, pooled over those of real numbers.
 *
 * @param components the numbers of components that were tried, rising
 * @param rSquared the fidelity with each
 * @param agreement for a classifier, the share of samples, or of steps, that keep their class with
 *     each; otherwise empty
 * @param needed the least number with a fidelity of {@link #ENOUGH}
 * @param samples how many samples were run
 * @param uneven whether the outputs differ so much in scale that the small ones hardly count
 */
public record Fidelity(
    List<Integer> components,
    List<Double> rSquared,
    List<Double> agreement,
    int needed,
    int samples,
    boolean uneven) {
  /** The fidelity at which nothing that matters counts as lost. */
  public static final double ENOUGH = 0.99;

  static final String UNEVEN =
      " (pooled over values so unlike in scale that the small ones hardly count)";

  /** As a clause: "10 components keep R² 0.996 of the model's output". */
  @Override
  public String toString() {
    String classes =
        agreement.isEmpty() ? "" : agreementClause(agreement.get(components.indexOf(needed)));
    String subject =
        needed == 1
            ? "1 principal component of its signal keeps"
            : needed + " principal components of its signal keep";
    return String.format(
        Locale.ROOT,
        "%s R² %.3f of the model's output%s%s",
        needed == 0 ? "the mean of its signal alone keeps" : subject,
        kept(),
        classes,
        uneven ? UNEVEN : "");
  }

  /** The fidelity with the components that are needed. */
  public double kept() {
    return rSquared.get(components.indexOf(needed));
  }

  static String agreementClause(double share) {
    return String.format(Locale.ROOT, ", and its class in %.1f%% of cases", 100 * share);
  }
}
