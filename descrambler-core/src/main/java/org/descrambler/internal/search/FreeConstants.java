package org.descrambler.internal.search;

import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;

/** Lets the exact numbers of an expression move again, so that other data can contradict them. */
public final class FreeConstants {
  private FreeConstants() {}

  /**
   * Frees the outermost coefficients, and every other number that is printed; but no power of a
   * base that may be negative. Later fits keep the order of the result's constants.
   */
  public static Sum freed(Sum expression, Dataset data) {
    Sum free =
        expression
            .mapAllTerms(
                term ->
                    (term.coefficient().isUnit() ? term : freed(term))
                        .mapFactors(factor -> freed(factor, data)))
            .mapTerms(FreeConstants::freed);
    return new Fit(free, data).expression();
  }

  private static Term freed(Term term) {
    return term.with(Constant.fitted(term.coefficient().value()));
  }

  private static Factor freed(Factor factor, Dataset data) {
    Constant exponent = factor.exponent();
    boolean positive =
        factor instanceof Factor.Column column && data.domains.get(column.index()).isPositive();
    if (exponent.isUnit() || (exponent.isWhole() && !positive)) return factor;
    return factor.toThe(Constant.fitted(exponent.value()));
  }

  /** With its free constants fitted and rounded. */
  public static Sum fitted(Sum expression, Dataset data) {
    return Digits.eachRounded(
        new Fit(expression, data).descend(Fit.Limits.THOROUGH).expression(), data);
  }
}
