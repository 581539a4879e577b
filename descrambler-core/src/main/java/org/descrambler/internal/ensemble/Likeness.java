package org.descrambler.internal.ensemble;

import java.util.OptionalDouble;

/** How alike models are, by the R² between their outputs and the cosine between their responses. */
public enum Likeness {
  NONE("do not compute the same thing."),
  PARTIAL("learned only partly the same."),
  OF_OUTPUTS("give much the same outputs."),
  OF_OUTPUTS_ALONE(
      "give much the same outputs, but respond differently to their inputs, so they may part on other data."),
  WHOLE("learned much the same.");

  private static final double ALIKE = 0.9;
  private static final double PARTLY_ALIKE = 0.5;

  private final String predicate;

  Likeness(String predicate) {
    this.predicate = predicate;
  }

  public static Likeness of(double rSquared, OptionalDouble cosine) {
    if (rSquared < PARTLY_ALIKE) return NONE;
    if (rSquared < ALIKE) return PARTIAL;
    if (cosine.isEmpty()) return OF_OUTPUTS;
    return cosine.getAsDouble() >= ALIKE ? WHOLE : OF_OUTPUTS_ALONE;
  }

  /** The end of a sentence whose subject is the models. */
  public String predicate() {
    return predicate;
  }
}
