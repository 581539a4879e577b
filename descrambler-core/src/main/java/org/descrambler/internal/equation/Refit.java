package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.expression.CodeNotation;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Notation;
import org.descrambler.internal.expression.Printer;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;
import org.descrambler.internal.search.Dataset;
import org.descrambler.internal.search.Digits;
import org.descrambler.internal.search.FreeConstants;
import org.descrambler.support.Names;

/** Fits the constants of a chosen equation to other models, on the rows of its search. */
public final class Refit {
  /** A constant of the chosen equation, such as "coefficient of x", with its sign. */
  public record Named(String name, double value) {}

  /**
   * The equation for one model.
   *
   * @param ranges for each constant, the values that at most double the squared error
   * @param rSquared against that model, on the test rows
   */
  public record Fitted(
      String expression, double[] constants, List<Interval> ranges, double rSquared) {}

  private final Sum form;
  private final Dataset data;
  private final HeldOut split;
  private final double[][] testRows;
  private final Notation notation;

  Refit(Sum chosen, Dataset data, HeldOut split, double[][] testRows, List<String> symbols) {
    form = FreeConstants.freed(chosen, data);
    this.data = data;
    this.split = split;
    this.testRows = testRows;
    notation = new CodeNotation(CodeNotation.Language.PYTHON, symbols);
  }

  /** In the order of {@link Sum#fitted}. */
  public List<Named> constants() {
    List<Named> all = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    BiConsumer<String, Constant> add =
        (name, constant) -> {
          if (constant.fitted()) all.add(new Named(Names.unique(name, taken), constant.value()));
        };
    form.mapAllTerms(
        term -> {
          boolean outermost = form.terms().contains(term);
          String name =
              term.isConstant()
                  ? "constant term"
                  : "coefficient of " + print(term.with(Constant.ONE));
          add.accept(outermost ? name : "inner " + name, term.coefficient());
          for (Factor factor : term.factors())
            add.accept(
                "exponent of " + print(new Term(Constant.ONE, List.of(factor.toThe(Constant.ONE)))),
                factor.exponent());
          return term;
        });
    return all;
  }

  private String print(Term term) {
    Sum plain =
        Sum.of(term)
            .mapFitted(
                (place, own) ->
                    Constant.fitted(Double.parseDouble(Decimals.significant(own.value(), 6))));
    return Printer.print(plain, notation);
  }

  /** Takes a model's value for each row of the table that was searched. */
  public Fitted to(double[] values) {
    Dataset own = data.withTarget(Matrices.pick(values, split.searched()));
    Sum fitted = FreeConstants.fitted(form, own);
    return new Fitted(
        Printer.print(fitted, notation),
        fitted.fitted().stream().mapToDouble(Constant::value).toArray(),
        Digits.ranges(fitted, own, 1),
        Closeness.rSquared(
            Matrices.pick(values, split.tested()),
            Arrays.stream(testRows).mapToDouble(fitted::evaluate).toArray()));
  }
}
