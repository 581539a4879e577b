package org.descrambler.internal.expression;

/**
 * The description length of an expression. Digits have a price, so that a form without fitted
 * constants beats one that needs them to fit as well.
 */
public final class Size {
  private static final int TERM = 2;
  private static final int COLUMN = 2;
  private static final int SIMPLE_COEFFICIENT = 1;
  private static final int FITTED_COEFFICIENT = 2;
  private static final int FITTED_EXPONENT = 6;

  /**
   * Each unit of an exponent beyond this costs one more, or a power would stand in for any step.
   */
  private static final int USUAL_EXPONENT = 4;

  private Size() {}

  public static int of(Sum sum) {
    int size = 0;
    for (Term term : sum.terms()) size += of(term);
    return size;
  }

  public static int of(Term term) {
    int size = TERM + ofCoefficient(term.coefficient());
    for (Factor factor : term.factors()) size += of(factor);
    return size;
  }

  public static int of(Factor factor) {
    if (!factor.exponent().fitted() && factor.exponent().value() == 0) return 0;
    int base =
        factor instanceof Factor.Call call ? of(call.operation()) + of(call.argument()) : COLUMN;
    return base + ofExponent(factor.exponent());
  }

  private static int of(Operation operation) {
    return switch (operation) {
      case GROUP -> 0;
      case EXP, LOG, ABS -> 2;
      case SIN, COS -> 3;
      case TANH, HINGE -> 4;
      case ASIN, ATAN -> 5;
    };
  }

  public static int ofCoefficient(Constant coefficient) {
    if (coefficient.fitted()) return FITTED_COEFFICIENT;
    return coefficient.isUnit() ? 0 : SIMPLE_COEFFICIENT;
  }

  private static int ofExponent(Constant exponent) {
    double size = Math.abs(exponent.value());
    int steepness = (int) Math.min(Short.MAX_VALUE, Math.max(0, size - USUAL_EXPONENT));
    if (exponent.fitted()) return FITTED_EXPONENT + steepness;
    if (size == 1) return 0;
    if (size == 2 || size == 0.5) return 1;
    return (exponent.isWhole() || size == 1.5 ? 2 : 3) + steepness;
  }

  /**
   * How many numbers a reader sees: every coefficient and exponent but a factor of ±1 and a square
   * root.
   */
  public static int numbers(Sum expression) {
    int count = 0;
    for (Sum sum : expression.sums())
      for (Term term : sum.terms()) if (term.isConstant() || !term.coefficient().isUnit()) count++;
    for (Factor factor : expression.allFactors()) {
      if (!factor.exponent().isUnit() && Math.abs(factor.exponent().value()) != 0.5) count++;
      if (factor instanceof Factor.Call call && call.operation() == Operation.HINGE) count++;
    }
    return count;
  }
}
