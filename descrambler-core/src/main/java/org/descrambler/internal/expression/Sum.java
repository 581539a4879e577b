package org.descrambler.internal.expression;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;

/** An expression, or the argument of a function within one. The list must not be changed. */
public record Sum(List<Term> terms) {
  public static Sum of(Term... terms) {
    return new Sum(List.of(terms));
  }

  /** Its value for one value of each column. */
  public double evaluate(double[] row) {
    double sum = 0;
    for (Term term : terms) sum += term.evaluate(row);
    return sum;
  }

  public Sum plus(Term term) {
    List<Term> all = new ArrayList<>(terms);
    all.add(term);
    return new Sum(all);
  }

  public Sum without(Term term) {
    List<Term> others = new ArrayList<>(terms);
    others.remove(term);
    return new Sum(others);
  }

  /** Changes its own terms, and not those within them. */
  public Sum mapTerms(UnaryOperator<Term> change) {
    List<Term> changed = new ArrayList<>(terms.size());
    for (Term term : terms) changed.add(change.apply(term));
    return new Sum(changed);
  }

  /** Changes the terms at every depth, from the inside out. */
  public Sum mapAllTerms(UnaryOperator<Term> change) {
    return mapArguments(argument -> argument.mapAllTerms(change)).mapTerms(change);
  }

  private Sum mapArguments(UnaryOperator<Sum> change) {
    return mapTerms(
        term ->
            term.mapFactors(
                factor ->
                    factor instanceof Factor.Call call
                        ? call.with(change.apply(call.argument()))
                        : factor));
  }

  /** With another sum in place of one of {@link #sums}. */
  @SuppressWarnings("ReferenceEquality") // An equal sum elsewhere must stay.
  public Sum replace(Sum part, Sum other) {
    return this == part ? other : mapArguments(argument -> argument.replace(part, other));
  }

  /** Itself, and the arguments at every depth. */
  public List<Sum> sums() {
    List<Sum> all = new ArrayList<>(List.of(this));
    for (Factor factor : allFactors())
      if (factor instanceof Factor.Call call) all.add(call.argument());
    return all;
  }

  /** The factors at every depth. */
  public List<Factor> allFactors() {
    List<Factor> all = new ArrayList<>();
    for (Term term : terms)
      for (Factor factor : term.factors()) {
        all.add(factor);
        if (factor instanceof Factor.Call call) all.addAll(call.argument().allFactors());
      }
    return all;
  }

  /** The indices of the columns that it reads, in order. */
  public int[] columns() {
    return allFactors().stream()
        .filter(Factor.Column.class::isInstance)
        .mapToInt(factor -> ((Factor.Column) factor).index())
        .distinct()
        .sorted()
        .toArray();
  }

  /** The fitted constants, in the order of {@link #mapFitted}. */
  public List<Constant> fitted() {
    List<Constant> all = new ArrayList<>();
    mapFitted(
        (place, constant) -> {
          all.add(constant);
          return constant;
        });
    return all;
  }

  /** Changes the fitted constants, which are counted from 0. */
  public Sum mapFitted(BiFunction<Integer, Constant, Constant> change) {
    int[] place = {0};
    UnaryOperator<Constant> each = own -> own.fitted() ? change.apply(place[0]++, own) : own;
    return mapAllTerms(
        term ->
            term.with(each.apply(term.coefficient()))
                .mapFactors(factor -> factor.toThe(each.apply(factor.exponent()))));
  }

  /** Equal for sums that differ only in coefficients, fitted exponents and order. */
  public long form() {
    long form = 0;
    for (Term term : terms) form += term.form();
    return form;
  }
}
