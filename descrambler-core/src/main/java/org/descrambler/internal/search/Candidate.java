package org.descrambler.internal.search;

import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;

/**
 * A fitted expression.
 *
 * @param error the mean square of its weighted residuals
 * @param robustError the same from their mean magnitude, which a few rows cannot dominate
 * @param size its description length
 * @param form equal for candidates that differ only in their constants
 */
public record Candidate(Sum expression, double error, double robustError, int size, long form) {
  static Candidate of(Fit fit) {
    Sum expression = fit.expression();
    return new Candidate(
        expression, fit.error(), fit.robustError(), Size.of(expression), expression.form());
  }
}
