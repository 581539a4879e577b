package org.descrambler.internal.criteria;

import java.util.Map;
import java.util.Optional;
import org.descrambler.spi.QuadraticCriterion;

/** mean ‖(S − I) P s‖², where S shifts cyclically by one period. */
public final class Periodicity extends ConfigurableCriterion implements QuadraticCriterion {
  private static final int DEFAULT_REPEATS = 4;

  private static final About ABOUT =
      new About(
          "periodicity",
          Goal.MINIMISE,
          "signals that repeat; option period=NEURONS (a quarter of the width)",
          Periodicity::new,
          Setting.count("period"));

  public Periodicity(Map<String, String> options) {
    super(ABOUT, options);
  }

  @Override
  public Optional<String> obstacle(int width) {
    int period = count("period", 1);
    if (width % period == 0) return Optional.empty();
    return Optional.of(
        "the period %s does not divide the layer's %s neurons; choose one that does"
            .formatted(period, width));
  }

  /** With m repeats across the layer, frequency k has the eigenvalue 4 sin²(π k / m). */
  @Override
  public Operator operator(int width) {
    int repeats = options().isEmpty() ? DEFAULT_REPEATS : width / count("period", 1);
    return Bases.circulant(width, k -> 4 * Bases.squaredSine(k, repeats));
  }
}
