package org.descrambler.internal.expression;

/** What a factor does to a sum. */
public enum Operation {
  /** Nothing but to put it in brackets. */
  GROUP,
  EXP,
  LOG,
  SIN,
  COS,
  TANH,
  ASIN,
  ATAN,
  ABS,
  /** max(0, u). */
  HINGE;

  public double apply(double u) {
    return switch (this) {
      case GROUP -> u;
      case EXP -> Math.exp(u);
      case LOG -> Math.log(u);
      case SIN -> Math.sin(u);
      case COS -> Math.cos(u);
      case TANH -> Math.tanh(u);
      case ASIN -> Math.asin(u);
      case ATAN -> Math.atan(u);
      case ABS -> Math.abs(u);
      case HINGE -> Math.max(0, u);
    };
  }

  public boolean oscillates() {
    return this == SIN || this == COS;
  }

  /** Whether f(−u) = −f(u). */
  boolean isOdd() {
    return this == GROUP || this == SIN || this == TANH || this == ASIN || this == ATAN;
  }

  /** Whether f(−u) = f(u). */
  boolean isEven() {
    return this == COS || this == ABS;
  }

  /** Whether f(k u) = k f(u) for k above 0. */
  boolean isHomogeneous() {
    return this == GROUP || this == ABS || this == HINGE;
  }
}
