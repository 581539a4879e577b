package org.descrambler.internal.expression;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** A coefficient times factors. The list must not be changed. */
public record Term(Constant coefficient, List<Factor> factors) {
  public static Term of(double coefficient, Factor... factors) {
    return new Term(Constant.fitted(coefficient), List.of(factors));
  }

  /** A multiple of one column. */
  public static Term linear(double coefficient, int column) {
    return of(coefficient, new Factor.Column(column, Constant.ONE));
  }

  public double evaluate(double[] row) {
    double product = coefficient.value();
    for (Factor factor : factors) product *= power(factor.base(row), factor.exponent().value());
    return product;
  }

  private static double power(double base, double exponent) {
    if (exponent == 1) return base;
    return exponent == -1 ? 1 / base : Math.pow(base, exponent);
  }

  public Term with(Constant other) {
    return new Term(other, factors);
  }

  public Term times(Constant multiple) {
    return with(coefficient.times(multiple));
  }

  public Term times(double multiple) {
    return times(Constant.fitted(multiple));
  }

  /** A factor whose base it has already adds to that exponent, and cancels if that makes 0. */
  public Term times(Factor factor) {
    List<Factor> all = new ArrayList<>(factors.size() + 1);
    Constant exponent = factor.exponent();
    for (Factor own : factors) {
      if (own.hasBaseOf(factor)) exponent = exponent.plus(own.exponent());
      else all.add(own);
    }
    if (exponent.fitted() || exponent.value() != 0) all.add(factor.toThe(exponent));
    return new Term(coefficient, all);
  }

  public Term times(Term other) {
    Term product = times(other.coefficient);
    for (Factor factor : other.factors) product = product.times(factor);
    return product;
  }

  public Term without(Factor factor) {
    List<Factor> others = new ArrayList<>(factors);
    others.remove(factor);
    return new Term(coefficient, others);
  }

  /** The exponent with which it has a factor's base: exactly 0 if it lacks that. */
  public Constant exponentOf(Factor factor) {
    for (Factor own : factors) if (own.hasBaseOf(factor)) return own.exponent();
    return Constant.exact(0);
  }

  public Term mapFactors(UnaryOperator<Factor> change) {
    List<Factor> changed = new ArrayList<>(factors.size());
    for (Factor factor : factors) changed.add(change.apply(factor));
    return new Term(coefficient, changed);
  }

  public boolean isConstant() {
    return factors.isEmpty();
  }

  /** Equal for terms that differ only in coefficients, fitted exponents and order. */
  long form() {
    long form = 1;
    for (Factor factor : factors) form += form(factor);
    return mix(form);
  }

  @SuppressWarnings("EnumOrdinal") // Unlike an enum's hash code, it is the same in every run.
  static long form(Factor factor) {
    long base =
        factor instanceof Factor.Call call
            ? 31 * call.argument().form() + call.operation().ordinal()
            : ((Factor.Column) factor).index();
    Constant exponent = factor.exponent();
    return mix(mix(base + 1) + (exponent.fitted() ? 1 : Double.doubleToLongBits(exponent.value())));
  }

  /** The finaliser of SplitMix64. */
  private static long mix(long bits) {
    long mixed = (bits ^ (bits >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
