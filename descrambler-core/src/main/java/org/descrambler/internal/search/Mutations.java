package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Operation;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;

/** Proposes a form near a given one. Its constants only need to be near enough to start a fit. */
final class Mutations {
  private static final List<Operation> FUNCTIONS = List.of(Operation.values());
  private static final List<Operation> SATURATING =
      List.of(Operation.ASIN, Operation.TANH, Operation.ATAN);

  /** Of so many drawn terms, the one that follows the residuals best is added. */
  private static final int REGRESSORS = 10;

  /** A term, and the sum that it stands in. */
  private record Site(Sum sum, Term term) {
    Sum with(Term other) {
      return sum.without(term).plus(other);
    }
  }

  private final Dataset data;
  private final Parts parts;
  private final SplittableRandom random;

  Mutations(Dataset data, double[] chances, SplittableRandom random) {
    this.data = data;
    this.random = random;
    parts = new Parts(data, chances, random);
  }

  /**
   * The forms from which a climb starts. Unless they ask for a regression, only some get one, so
   * that they go different ways.
   */
  List<Sum> starts(boolean regression) {
    double mean = Vectors.mean(data.target);
    Term constant = Term.of(mean == 0 ? 1 : mean);
    List<Sum> starts = new ArrayList<>(List.of(Sum.of(constant), Sum.of(parts.widened(constant))));
    if (regression || parts.chance(0.3))
      starts.add(linear(j -> new Factor.Column(j, Constant.ONE)));
    if (Arrays.stream(data.target).allMatch(y -> y * mean > 0) && parts.chance(0.5))
      starts.add(logLinear(parts.chance(0.7)));
    return starts;
  }

  private Sum linear(IntFunction<Factor> regressor) {
    Sum sum = Sum.of(Term.of(0));
    for (int j = 0; j < data.width(); j++) sum = sum.plus(Term.of(0, regressor.apply(j)));
    return sum;
  }

  /** A regression of the target's logarithm gives a product's exponents at once, over any span. */
  private Sum logLinear(boolean powers) {
    IntPredicate isPower = j -> powers && data.domains.get(j).isPositive();
    Sum form =
        linear(
            j ->
                isPower.test(j)
                    ? Factor.Call.of(Operation.LOG, Term.linear(1, j).with(Constant.ONE))
                    : new Factor.Column(j, Constant.ONE));
    double[] slopes = new Fit(form, data.logarithmic()).rescale().parameters();
    Term product = Term.of(Math.copySign(Math.exp(slopes[0]), data.target[0]));
    for (int j = 0; j < data.width(); j++)
      product =
          product.times(
              isPower.test(j)
                  ? new Factor.Column(j, Constant.fitted(slopes[j + 1]))
                  : Factor.Call.of(Operation.EXP, Term.linear(slopes[j + 1], j)));
    return Sum.of(product);
  }

  /** Any change. A factor may be borrowed from the donor. */
  Sum mutate(Sum expression, Sum donor) {
    Site site = site(expression);
    int kind = random.nextInt(26);
    if (kind < 2) return expression.plus(bestRegressor(expression));
    if (kind < 12) return vary(expression);
    Sum changed =
        switch (kind) {
          case 12, 13, 14, 15 -> multiplied(site, parts.factor(site.term()));
          case 16 -> multiplied(bracketed(site), parts.factor(site.term()));
          case 17 -> borrowed(site, donor);
          case 18, 19 -> withNewTerm(site);
          case 20, 21, 22 -> withSibling(site);
          case 23, 24 -> withShiftedColumn(site);
          default -> wrapped(site.sum());
        };
    return expression.replace(site.sum(), changed);
  }

  /**
   * With one more sine or cosine. A fit finds a frequency only from close by, so many must be
   * tried.
   */
  Sum withWave(Sum expression) {
    Site site = site(expression);
    Term term = site.term();
    if (parts.chance(0.5)) for (Factor call : calls(term.factors())) term = term.without(call);
    Factor.Call wave = parts.wave(parts.monomial(term));
    if (parts.chance(0.5)) term = withoutColumnsOf(term, wave);
    Term waving = parts.sized(parts.loosened(term).times(wave), parts.size(site.term()));
    return expression.replace(
        site.sum(),
        parts.chance(0.5)
            ? site.with(waving)
            : site.sum().plus(waving.times(parts.oneOf(0.5, -0.5))));
  }

  /** A change that makes it no longer, or hardly so. */
  Sum vary(Sum expression) {
    Site site = site(expression);
    int kind = random.nextInt(11);
    if (kind == 0)
      return expression.mapAllTerms(
          term -> parts.chance(0.3) ? parts.widened(term) : parts.loosened(term));
    Sum changed =
        switch (kind) {
          case 1, 2 -> withoutTerm(site);
          case 3 -> withoutFactor(site);
          case 4, 5 -> withOtherFunction(site);
          case 6 -> withOtherExponent(site);
          case 7 -> expanded(site);
          case 8, 9 -> underAFunction(site);
          default -> withOtherFactor(site);
        };
    return expression.replace(site.sum(), changed);
  }

  private Site site(Sum expression) {
    Sum sum = parts.chance(0.25) ? expression : parts.oneOf(expression.sums());
    return new Site(sum, parts.oneOf(sum.terms()));
  }

  /** The whole sum as one term, so that a factor can multiply all of it. */
  private static Site bracketed(Site site) {
    if (site.sum().terms().size() == 1) return site;
    Term whole = Term.of(1, new Factor.Call(Operation.GROUP, site.sum(), Constant.ONE));
    return new Site(Sum.of(whole), whole);
  }

  /** Puts in a changed term, at the size that the old one had. */
  private Sum resized(Site site, Term changed) {
    return site.with(parts.sized(changed, parts.size(site.term())));
  }

  private Term perhapsLoosened(Term term) {
    if (parts.chance(0.35)) return term;
    return parts.chance(0.3) ? parts.widened(term) : parts.loosened(term);
  }

  /** The new factor may take over the work of the term's own powers of its columns. */
  private Sum multiplied(Site site, Factor.Call factor) {
    Term term = perhapsLoosened(site.term());
    return resized(
        site, (parts.chance(0.35) ? withoutColumnsOf(term, factor) : term).times(factor));
  }

  private static Term withoutColumnsOf(Term term, Factor.Call call) {
    Term rest = term;
    for (Factor inner : call.argument().allFactors())
      if (inner instanceof Factor.Column && inner.exponent().value() != 0)
        rest = rest.without(inner.toThe(rest.exponentOf(inner)));
    return rest;
  }

  private static List<Factor.Call> calls(List<Factor> factors) {
    List<Factor.Call> calls = new ArrayList<>();
    for (Factor factor : factors) if (factor instanceof Factor.Call call) calls.add(call);
    return calls;
  }

  /** Takes a factor of another expression, or its argument under another function. */
  private Sum borrowed(Site site, Sum donor) {
    List<Factor.Call> calls = calls(donor.allFactors());
    if (calls.isEmpty()) return withSibling(site);
    Factor.Call call = parts.oneOf(calls);
    return multiplied(site, parts.chance(0.7) ? call : otherFunction(call));
  }

  private Sum added(Site site, Term term) {
    Sum sum = parts.chance(0.5) ? site.sum() : site.with(parts.loosened(site.term()));
    return sum.plus(parts.sized(term, parts.size(site.term()) * parts.oneOf(0.2, -0.2, 0.6)));
  }

  private Sum withNewTerm(Site site) {
    Term term = parts.chance(0.25) ? Term.of(1) : parts.monomial(site.term());
    return added(site, parts.chance(0.3) ? term.times(parts.factor(site.term())) : term);
  }

  /** Adds a term like one that is there: with other columns, or with one more factor. */
  private Sum withSibling(Site site) {
    Term term = site.term();
    if (parts.chance(0.35)) {
      int[] others = new int[data.width()];
      Arrays.setAll(others, j -> parts.chance(0.3) ? j : parts.column());
      UnaryOperator<Factor> rename =
          factor ->
              factor instanceof Factor.Column own
                  ? new Factor.Column(others[own.index()], own.exponent())
                  : factor;
      return added(site, Sum.of(term).mapAllTerms(own -> own.mapFactors(rename)).terms().get(0));
    }
    if (parts.chance(0.35)) for (Factor call : calls(term.factors())) term = term.without(call);
    if (parts.chance(0.25)) return added(site, term.times(parts.factor(term)));
    return added(site, term.times(parts.monomial(term)));
  }

  /** Puts a sum, such as x − y or x + 1, in the place of a column. */
  private Sum withShiftedColumn(Site site) {
    List<Factor> factors = site.term().factors();
    if (factors.isEmpty() || !(parts.oneOf(factors) instanceof Factor.Column column))
      return withNewTerm(site);
    double exponent = column.exponent().value();
    Constant inner = Constant.exact(parts.oneOf(1, 1, 2));
    Term first = Term.of(1, column.toThe(inner));
    Term second = Term.of(1);
    Term rest = site.term().without(column);
    if (parts.chance(0.7)) {
      Factor other = new Factor.Column(parts.column(), inner);
      second = parts.chance(0.7) ? Term.of(1, other) : parts.monomial(rest);
      if (parts.chance(0.6)) rest = rest.without(other.toThe(rest.exponentOf(other)));
    }
    second =
        parts.chance(0.5)
            ? parts.sized(second, parts.size(first) * parts.oneOf(0.3, -0.1))
            : parts.beside(first, second).times(parts.oneOf(1, -1));
    double outer =
        parts.chance(0.5) ? Math.signum(exponent) : Math.rint(2 * exponent / inner.value()) / 2;
    return resized(site, perhapsLoosened(rest).times(parts.raised(Sum.of(first, second), outer)));
  }

  /** Puts a whole sum under a power or a function. */
  private Sum wrapped(Sum sum) {
    Factor.Call call;
    if (parts.chance(0.3)) {
      double scale = 0.9 / parts.peak(sum);
      call =
          new Factor.Call(
              parts.oneOf(SATURATING), sum.mapTerms(term -> term.times(scale)), Constant.ONE);
    } else {
      double exponent = parts.oneOf(0.5, 0.5, -1, -1, 2, 1);
      Sum root =
          sum.mapTerms(
              term ->
                  parts.loosened(
                      term.mapFactors(
                          own -> own.toThe(own.exponent().times(Constant.exact(1 / exponent))))));
      if (root.terms().size() == 1) root = withSibling(new Site(root, root.terms().get(0)));
      call = new Factor.Call(Operation.GROUP, root, Constant.exact(exponent));
    }
    Term term = parts.sized(Term.of(1, call), parts.size(sum));
    return Sum.of(parts.chance(0.5) ? term : parts.widened(term));
  }

  private Sum withoutTerm(Site site) {
    if (site.sum().terms().size() == 1) return withoutFactor(site);
    Sum rest = site.sum().without(site.term());
    return parts.chance(0.5) ? rest : rest.mapTerms(parts::loosened);
  }

  private Sum withoutFactor(Site site) {
    if (site.term().isConstant()) return withOtherExponent(site);
    return resized(site, perhapsLoosened(site.term().without(parts.oneOf(site.term().factors()))));
  }

  private Sum withOtherFactor(Site site) {
    List<Factor.Call> calls = calls(site.term().factors());
    if (calls.isEmpty()) return withOtherExponent(site);
    Term rest = site.term().without(parts.oneOf(calls));
    return resized(site, perhapsLoosened(rest).times(parts.factor(rest)));
  }

  /** Gives the columns of one or two factors to a new function, in the place of those factors. */
  private Sum underAFunction(Site site) {
    Term rest = site.term();
    Term inner = Term.of(1);
    for (int count = parts.chance(0.6) ? 1 : 2; count > 0 && !rest.isConstant(); count--) {
      Factor taken = parts.oneOf(rest.factors());
      rest = rest.without(taken);
      for (Factor own : Sum.of(Term.of(1, taken)).allFactors())
        if (own instanceof Factor.Column && inner.exponentOf(own).value() == 0)
          inner =
              inner.times(
                  own.toThe(
                      Constant.exact(
                          inner.isConstant() ? 1 : Math.signum(own.exponent().value()))));
    }
    if (inner.isConstant()) return withOtherExponent(site);
    return resized(
        site, rest.times(parts.function(parts.chance(0.6) ? inner : parts.loosened(inner))));
  }

  private Sum withOtherExponent(Site site) {
    Term term = site.term().times(parts.power(parts.column()));
    if (parts.chance(0.4) && !site.term().isConstant())
      term = term.without(parts.oneOf(site.term().factors()));
    return resized(site, term);
  }

  private Sum withOtherFunction(Site site) {
    List<Factor.Call> calls = calls(site.term().factors());
    if (calls.isEmpty()) return withOtherExponent(site);
    Factor.Call call = parts.oneOf(calls);
    Term rest = site.term().without(call);
    return resized(
        site, (parts.chance(0.5) ? rest : parts.loosened(rest)).times(otherFunction(call)));
  }

  /** Since exp(u) ≈ (1 + u/p)^p, a change among those keeps the slope. */
  private Factor.Call otherFunction(Factor.Call call) {
    Sum argument = parts.chance(0.5) ? call.argument() : call.argument().mapTerms(parts::loosened);
    double exponent = parts.oneOf(1, -1, 0.5, -0.5, 2, -2);
    if (call.operation() == Operation.EXP && parts.chance(0.7))
      return parts.raised(
          argument.mapTerms(term -> term.times(1 / exponent)).plus(Term.of(1)), exponent);
    if (call.operation() != Operation.GROUP || parts.chance(0.15))
      return new Factor.Call(
          parts.oneOf(FUNCTIONS), argument, Constant.exact(parts.oneOf(1, 1, 1, 2, -1)));
    Term lead = Collections.max(argument.terms(), Comparator.comparingDouble(parts::size));
    if (argument.terms().size() == 1 || parts.chance(0.25)) return parts.raised(argument, exponent);
    Term inverse = Term.of(call.exponent().value() / lead.coefficient().value());
    for (Factor factor : lead.factors())
      inverse = inverse.times(factor.toThe(factor.exponent().negated()));
    Sum slope = argument.without(lead).mapTerms(inverse::times);
    if (parts.chance(0.25)) return new Factor.Call(Operation.EXP, slope, Constant.ONE);
    return parts.raised(
        slope.mapTerms(term -> term.times(1 / exponent)).plus(Term.of(1)), exponent);
  }

  /** Multiplies out a bracket, so that its terms can change one by one. */
  private Sum expanded(Site site) {
    for (Factor.Call call : calls(site.term().factors())) {
      if (!call.isPlainGroup()) continue;
      Sum open = site.sum().without(site.term());
      for (Term term : call.argument().terms())
        open = open.plus(site.term().without(call).times(term));
      Site part = new Site(open, parts.oneOf(open.terms()));
      return parts.chance(0.5) ? withoutFactor(part) : part.with(parts.widened(part.term()));
    }
    return withoutTerm(site);
  }

  /** One step of forward selection. */
  private Term bestRegressor(Sum expression) {
    double[] values = new Tape(expression, data).startValues();
    double[] residuals =
        Vectors.of(values.length, i -> (data.target[i] - values[i]) * data.weights[i]);
    Term best = Term.of(1);
    double most = 0;
    for (int tries = 0; tries < REGRESSORS; tries++) {
      Term term = parts.regressor();
      double[] own = new Tape(Sum.of(term), data).startValues();
      Kernels.multiply(own, own, data.weights);
      Vectors.addScaled(
          own,
          -Vectors.unrolledDot(own, data.weights) / Vectors.unrolledDot(data.weights, data.weights),
          data.weights);
      double explained =
          Math.pow(Vectors.unrolledDot(own, residuals), 2) / Vectors.unrolledDot(own, own);
      if (!(explained > most)) continue;
      most = explained;
      best = term;
    }
    return best;
  }
}
