package org.descrambler.internal.search;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Simplifier;
import org.descrambler.internal.expression.Sum;

/**
 * Gives an expression's fitted constants the digits that they deserve, and tells how far each may
 * move.
 */
public final class Digits {
  /**
   * Rounding may add this share to the error, once for the exponents and once for the coefficients.
   */
  private static final double ROUNDING_LOSS = 0.02;

  /** No digits are spent on an error below this, where a model's float32 arithmetic shows. */
  private static final double FLOAT_ERROR = 1e-10;

  private static final int FEWEST = 3;
  private static final int MOST = 12;
  private static final int PROFILE_ROWS = 384;
  private static final int PROFILE_STEPS = 10;
  private static final Fit.Limits PROFILE = new Fit.Limits(12, 0.003, Double.POSITIVE_INFINITY);

  private Digits() {}

  /**
   * Fits it once more and rounds it, so that what is printed is what is evaluated. Empty if it is
   * then not finite over the columns' ranges.
   */
  public static Optional<Sum> rounded(Sum expression, Dataset data) {
    return Stream.of(Fit.Limits.THOROUGH, new Fit.Limits(0, 0, 0))
        .map(limits -> new Fit(withoutChanceFractions(expression), data).descend(limits))
        .filter(fit -> Double.isFinite(fit.error()))
        .map(fit -> rounded(fit, data))
        .filter(sum -> Restraint.isFinite(sum, data))
        .findFirst();
  }

  /**
   * Beside a fitted constant, a third or a π is more likely chance than meaning, unless it is in an
   * angle.
   */
  private static Sum withoutChanceFractions(Sum expression) {
    if (expression.fitted().isEmpty() || Restraint.oscillates(expression)) return expression;
    return expression.mapAllTerms(
        term -> {
          double value = term.coefficient().value();
          return 2 * value == Math.rint(2 * value) ? term : term.with(Constant.fitted(value));
        });
  }

  private static Sum rounded(Fit fit, Dataset data) {
    Sum sum = new Simplifier(data.domains).simplify(withRoundedExponents(fit, data));
    return eachRounded(sum, data)
        .mapFitted((place, own) -> Math.abs(own.value()) == 1 ? Constant.exact(own.value()) : own);
  }

  /** Rounds one fitted constant after another, and leaves the form as it is. */
  static Sum eachRounded(Sum expression, Dataset data) {
    Sum sum = expression;
    double error = new Fit(sum, data).error();
    List<Constant> constants = sum.fitted();
    for (int place = 0; place < constants.size(); place++) {
      double allowed = (error + FLOAT_ERROR) * (1 + ROUNDING_LOSS * (place + 1) / constants.size());
      int digits = FEWEST;
      double value = constants.get(place).value();
      while (digits < MOST
          && !(new Fit(with(sum, place, Constant.fitted(round(value, digits))), data).error()
              <= allowed)) digits++;
      sum = with(sum, place, Constant.fitted(round(value, digits)));
    }
    return sum;
  }

  /** The coefficients make up for rounded exponents, so they are fitted after those. */
  private static Sum withRoundedExponents(Fit fit, Dataset data) {
    Sum sum = fit.expression();
    if (sum.allFactors().stream().noneMatch(factor -> factor.exponent().fitted())) return sum;
    for (int digits = 2; digits < MOST; digits++) {
      int kept = digits;
      UnaryOperator<Factor> round =
          factor ->
              factor.exponent().fitted()
                  ? factor.toThe(Constant.exact(round(factor.exponent().value(), kept)))
                  : factor;
      Fit again = new Fit(sum.mapAllTerms(term -> term.mapFactors(round)), data).descend(PROFILE);
      if (again.error() <= (fit.error() + FLOAT_ERROR) * (1 + ROUNDING_LOSS))
        return again.expression();
    }
    return sum;
  }

  private static double round(double value, int digits) {
    return new BigDecimal(value).round(new MathContext(digits)).doubleValue();
  }

  private static Sum with(Sum expression, int place, Constant constant) {
    return expression.mapFitted((own, old) -> own == place ? constant : old);
  }

  /**
   * For each of {@link Sum#fitted}, the values for which the error at most doubles when the other
   * constants are fitted again. An end is infinite if none was found.
   */
  public static List<Interval> ranges(Sum expression, Dataset all, int threads) {
    Dataset data = all.sample(PROFILE_ROWS, new SplittableRandom(0));
    double error = new Fit(expression, data).error();
    List<Constant> constants = expression.fitted();
    return Parallel.map(
        IntStream.range(0, constants.size()).boxed().toList(),
        threads,
        place -> {
          double value = constants.get(place).value();
          DoubleUnaryOperator excess =
              step ->
                  new Fit(with(expression, place, Constant.exact(value + step)), data)
                              .descend(PROFILE)
                              .error()
                          / error
                      - 1;
          double first = 0.02 * Math.abs(value);
          return new Interval(value + reach(excess, -first), value + reach(excess, first));
        });
  }

  /**
   * The step whose excess is 1. That grows about as the step's square, which guides a bisection.
   */
  private static double reach(DoubleUnaryOperator excess, double first) {
    double inside = 0;
    double outside = Double.POSITIVE_INFINITY;
    double step = Math.abs(first);
    for (int tries = 0; tries < PROFILE_STEPS; tries++) {
      double found = excess.applyAsDouble(Math.copySign(step, first));
      if (Math.abs(found - 1) < 0.05) return Math.copySign(step, first);
      if (found < 1) inside = step;
      else outside = step;
      step *= found > 1 / 64.0 ? 1 / Math.sqrt(found) : 8;
      if (!(step > inside && step < outside)) step = (inside + outside) / 2;
    }
    return Math.copySign(Double.isFinite(outside) ? inside : outside, first);
  }
}
