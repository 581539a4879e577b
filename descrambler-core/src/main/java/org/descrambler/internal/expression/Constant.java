package org.descrambler.internal.expression;

/**
 * A coefficient or an exponent.
 *
 * @param fitted whether it comes from a fit, and is not an exact number such as 2 or 1/(4π)
 */
public record Constant(double value, boolean fitted) {
  public static final Constant ONE = exact(1);

  public static Constant exact(double value) {
    return new Constant(value, false);
  }

  public static Constant fitted(double value) {
    return new Constant(value, true);
  }

  public Constant times(Constant other) {
    return new Constant(value * other.value, fitted || other.fitted);
  }

  public Constant plus(Constant other) {
    return new Constant(value + other.value, fitted || other.fitted);
  }

  public Constant toThe(Constant exponent) {
    boolean stillOne = equals(ONE);
    return stillOne
        ? ONE
        : new Constant(Math.pow(value, exponent.value), fitted || exponent.fitted);
  }

  public Constant negated() {
    return new Constant(-value, fitted);
  }

  public boolean isWhole() {
    return !fitted && value == Math.rint(value);
  }

  /** Whether it is exactly 1 or −1. */
  public boolean isUnit() {
    return !fitted && Math.abs(value) == 1;
  }
}
