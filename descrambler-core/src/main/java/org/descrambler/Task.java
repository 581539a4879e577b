package org.descrambler;

import java.util.Locale;
import java.util.OptionalDouble;

/**
 * The model's own score on its targets. It has either an R², or an accuracy with its chance.
 *
 * @param uneven whether the targets differ so much in scale that the small ones hardly count in R²
 * @param rmse for values, the root mean square error
 * @param medianRelativeError for values, as in {@link Residuals}; empty for a run on moments
 */
public record Task(
    long samples,
    OptionalDouble rSquared,
    OptionalDouble accuracy,
    OptionalDouble chance,
    boolean uneven,
    OptionalDouble rmse,
    OptionalDouble medianRelativeError) {
  private static final double LEAST_R_SQUARED = 0.01;

  public Task(
      long samples,
      OptionalDouble rSquared,
      OptionalDouble accuracy,
      OptionalDouble chance,
      boolean uneven) {
    this(
        samples,
        rSquared,
        accuracy,
        chance,
        uneven,
        OptionalDouble.empty(),
        OptionalDouble.empty());
  }

  /**
   * Whether R² is above 0.01, or the accuracy two standard errors above that of always naming the
   * commonest class.
   */
  public boolean beatsAConstant() {
    if (rSquared.isPresent()) return rSquared.getAsDouble() > LEAST_R_SQUARED;
    double share = chance.orElseThrow();
    return accuracy.orElseThrow() > share + 2 * Math.sqrt(share * (1 - share) / (double) samples);
  }

  String score() {
    if (rSquared.isPresent())
      return String.format(
          Locale.ROOT, "The model scores R² %.3f on your targets.", rSquared.getAsDouble());
    return String.format(
        Locale.ROOT,
        "The model names the right class for %.1f%% of your targets, where always naming the commonest gets %.1f%%.",
        100 * accuracy.orElseThrow(),
        100 * chance.orElseThrow());
  }

  /** One or two sentences, with a warning unless it beats a constant. */
  @Override
  public String toString() {
    String score = score();
    if (chance.orElse(0) == 1)
      return score + " They are all of one class, so that says little of the model.";
    if (uneven)
      score += " That is pooled over values so unlike in scale that the small ones hardly count.";
    if (beatsAConstant()) return score;
    if (accuracy.isPresent() && accuracy.getAsDouble() > chance.orElseThrow())
      return score
          + " Warning: on so few samples of the rarer classes, that is no better than a constant answer, within chance.";
    return score
        + " Warning: that is no better than a constant answer. Either it has not learned this task, or the samples or targets are not in the form that it was trained on.";
  }
}
