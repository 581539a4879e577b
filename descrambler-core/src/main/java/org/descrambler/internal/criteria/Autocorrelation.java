package org.descrambler.internal.criteria;

import java.util.Map;
import java.util.Optional;
import org.descrambler.spi.QuadraticCriterion;

/** mean Σᵢ yᵢ yᵢ₊ₗ for y = P s, cyclically. */
public final class Autocorrelation extends ConfigurableCriterion implements QuadraticCriterion {
  private static final About ABOUT =
      new About(
          "autocorrelation",
          Goal.MAXIMISE,
          "signals that resemble their shifted selves; option lag=NEURONS (1)",
          Autocorrelation::new,
          Setting.count("lag"));

  public Autocorrelation(Map<String, String> options) {
    super(ABOUT, options);
  }

  @Override
  public Optional<String> obstacle(int width) {
    return count("lag", 0) < width
        ? Optional.empty()
        : Optional.of(
            "the lag is not shorter than the layer's " + width + " neurons; choose a smaller one");
  }

  /** Frequency k has the eigenvalue cos(2π k l / d). */
  @Override
  public Operator operator(int width) {
    long lag = count("lag", 1);
    return Bases.circulant(width, k -> 1 - 2 * Bases.squaredSine(k * lag, width));
  }
}
