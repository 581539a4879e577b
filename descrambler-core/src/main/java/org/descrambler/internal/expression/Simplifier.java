package org.descrambler.internal.expression;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Rewrites an expression as a person would write it. Its value stays the same wherever each column
 * lies in its domain.
 */
public final class Simplifier {
  private static final Constant MINUS_ONE = Constant.exact(-1);
  private static final Comparator<Factor> FACTORS =
      Comparator.comparingInt(Simplifier::rank).thenComparingLong(Term::form);
  private static final Comparator<Term> TERMS =
      Comparator.<Term>comparingInt(Simplifier::firstColumn).thenComparingLong(Term::form);

  private final List<Domain> domains;

  public Simplifier(List<Domain> domains) {
    this.domains = domains;
  }

  public Sum simplify(Sum sum) {
    return factored(collected(sum));
  }

  /** Simplifies each term, opens needless brackets, and adds like terms. */
  private Sum collected(Sum sum) {
    List<Term> all = new ArrayList<>();
    for (Term term : sum.terms()) for (Term part : opened(simplify(term))) add(all, part);
    all.removeIf(term -> term.coefficient().value() == 0);
    all.sort(TERMS);
    return new Sum(all);
  }

  private static void add(List<Term> terms, Term term) {
    for (int i = 0; i < terms.size(); i++) {
      if (!terms.get(i).factors().equals(term.factors())) continue;
      terms.set(i, term.with(tidy(term.coefficient().plus(terms.get(i).coefficient()))));
      return;
    }
    terms.add(term);
  }

  /**
   * c (a + b) becomes c a + c b, unless that is longer and the brackets hold few or only exact
   * numbers.
   */
  private static List<Term> opened(Term term) {
    if (term.factors().size() != 1
        || !(term.factors().get(0) instanceof Factor.Call call)
        || !call.isPlainGroup()) return List.of(term);
    Sum open =
        call.argument()
            .mapTerms(own -> own.with(tidy(own.coefficient().times(term.coefficient()))));
    boolean untidy = open.terms().size() > 2 && !call.argument().fitted().isEmpty();
    return untidy || Size.of(open) <= Size.of(term) ? open.terms() : List.of(term);
  }

  private Term simplify(Term term) {
    Term product = new Term(term.coefficient(), List.of());
    List<Term> exponentials = new ArrayList<>();
    for (Factor factor : term.factors()) {
      if (factor.exponent().value() == 0) continue;
      if (!(factor instanceof Factor.Call call)) product = product.times(factor);
      else if (call.operation() != Operation.EXP) product = product.times(simplify(call));
      else call.argument().terms().forEach(own -> exponentials.add(own.times(call.exponent())));
    }
    if (!exponentials.isEmpty()) product = product.times(exponential(new Sum(exponentials)));
    List<Factor> sorted = new ArrayList<>(product.mapFactors(this::tidy).factors());
    sorted.sort(FACTORS);
    return new Term(tidy(product.coefficient()), sorted);
  }

  /** Arithmetic on exact numbers may give one that is not simple, which then counts as fitted. */
  private static Constant tidy(Constant coefficient) {
    if (coefficient.fitted() || coefficient.isUnit()) return coefficient;
    return SimpleNumber.of(coefficient.value())
        .map(simple -> Constant.exact(Math.copySign(simple.value(), coefficient.value())))
        .orElse(Constant.fitted(coefficient.value()));
  }

  private Factor tidy(Factor factor) {
    double exponent = factor.exponent().value();
    if (factor instanceof Factor.Column column
        && domains.get(column.index()).indicator()
        && exponent > 0) return factor.toThe(Constant.ONE);
    return 2 * exponent == Math.rint(2 * exponent)
        ? factor
        : factor.toThe(Constant.fitted(exponent));
  }

  /** exp(c + u) becomes e^c exp(u). */
  private Term exponential(Sum argument) {
    Sum varying = collected(argument);
    Constant outside = Constant.ONE;
    for (Term term : varying.terms()) {
      if (!term.isConstant()) continue;
      outside = Constant.fitted(Math.exp(term.coefficient().value()));
      varying = varying.without(term);
    }
    if (varying.terms().isEmpty()) return new Term(outside, List.of());
    return new Term(
        outside, List.of(new Factor.Call(Operation.EXP, factored(varying), Constant.ONE)));
  }

  /** A call, with all that can come out of it as a coefficient and further factors. */
  private Term simplify(Factor.Call given) {
    boolean group = given.operation() == Operation.GROUP;
    Factor.Call call = given.with(group ? collected(given.argument()) : simplify(given.argument()));
    List<Term> terms = call.argument().terms();
    if (terms.isEmpty() || (terms.size() == 1 && terms.get(0).isConstant()))
      return Term.of(Term.of(1, call).evaluate(new double[0]));
    if (group && terms.size() == 1 && distributes(terms.get(0), call.exponent()))
      return simplify(power(terms.get(0), call.exponent()));
    Term outside = new Term(Constant.ONE, List.of());
    if (group)
      for (Factor common : commonFactors(call.argument(), call.exponent())) {
        call = call.with(divided(call.argument(), common));
        outside = outside.times(common.toThe(common.exponent().times(call.exponent())));
      }
    return outside.times(normalised(call));
  }

  /** Whether (a b)^p = a^p b^p. */
  private boolean distributes(Term term, Constant exponent) {
    if (exponent.isWhole()) return true;
    for (Factor factor : term.factors()) if (!isNonNegative(factor)) return false;
    return term.coefficient().value() > 0;
  }

  private boolean isNonNegative(Factor factor) {
    if (factor instanceof Factor.Call call) return call.operation() == Operation.EXP;
    return domains.get(((Factor.Column) factor).index()).range().low() >= 0;
  }

  private static Term power(Term term, Constant exponent) {
    return term.with(term.coefficient().toThe(exponent))
        .mapFactors(factor -> factor.toThe(factor.exponent().times(exponent)));
  }

  /**
   * Makes one coefficient of the argument 1, or at least positive, as far as the function allows.
   */
  private static Term normalised(Factor.Call call) {
    Operation operation = call.operation();
    Term lead = lead(call);
    Constant outside = Constant.ONE;
    Sum argument = call.argument();
    boolean turns = operation.isEven() || (operation.isOdd() && call.exponent().isWhole());
    if (operation.isHomogeneous() && !lead.coefficient().isUnit()) {
      Constant scale = Constant.fitted(Math.abs(lead.coefficient().value()));
      Constant sign = Constant.exact(Math.signum(lead.coefficient().value()));
      argument =
          argument.mapTerms(
              term -> term.equals(lead) ? term.with(sign) : term.times(1 / scale.value()));
      outside = scale.toThe(call.exponent());
    }
    if (turns && lead.coefficient().value() < 0) {
      argument = argument.mapTerms(term -> term.times(MINUS_ONE));
      if (operation.isOdd()) outside = outside.times(MINUS_ONE.toThe(call.exponent()));
    }
    return new Term(outside, List.of(call.with(argument)));
  }

  /** The term whose coefficient is to be 1, as in (x − 20)², max(0, x − 20) and 1 − 0.3 x y. */
  private static Term lead(Factor.Call call) {
    List<Term> terms = call.argument().terms();
    for (Term term : terms) if (term.coefficient().isUnit()) return term;
    Term first = terms.get(0);
    Term last = terms.get(terms.size() - 1);
    boolean shift =
        terms.size() == 2
            && first.factors().size() == 1
            && first.factors().get(0).exponent().equals(Constant.ONE);
    return last.isConstant() && !shift && call.operation() == Operation.GROUP ? last : first;
  }

  /** a b + a c becomes a (b + c), if that is shorter. */
  private Sum factored(Sum sum) {
    List<Factor> common = commonFactors(sum, Constant.ONE);
    if (common.isEmpty()) return sum;
    Sum rest = sum;
    for (Factor factor : common) rest = divided(rest, factor);
    Term product =
        new Term(Constant.ONE, common).times(new Factor.Call(Operation.GROUP, rest, Constant.ONE));
    Term simple = simplify(product);
    return Size.of(simple) < Size.of(sum) ? Sum.of(simple) : sum;
  }

  /** The factors that shorten a power of a sum by being taken out of its brackets. */
  private List<Factor> commonFactors(Sum sum, Constant exponent) {
    List<Factor> common = new ArrayList<>();
    if (sum.terms().size() < 2 || exponent.fitted()) return common;
    for (Term term : sum.terms())
      for (Factor factor : term.factors()) {
        boolean allowed = exponent.isWhole() || isNonNegative(factor);
        if (!allowed || factor.exponent().fitted() || !shortens(sum, factor)) continue;
        if (common.stream().noneMatch(factor::hasBaseOf)) common.add(factor);
      }
    return common;
  }

  private boolean shortens(Sum sum, Factor factor) {
    boolean divides =
        factor instanceof Factor.Column column && domains.get(column.index()).hasReciprocal();
    int saved = -Size.of(factor);
    for (Term term : sum.terms()) {
      Constant before = term.exponentOf(factor);
      Constant after = before.plus(factor.exponent().negated());
      if (after.value() < 0 && !divides) return false;
      saved += Size.of(factor.toThe(before)) - Size.of(factor.toThe(after));
    }
    return saved > 0;
  }

  private Sum divided(Sum sum, Factor factor) {
    return collected(sum.mapTerms(term -> term.times(factor.toThe(factor.exponent().negated()))));
  }

  /** Columns come first, in the table's order. */
  @SuppressWarnings("EnumOrdinal") // Any fixed order serves.
  private static int rank(Factor factor) {
    if (factor instanceof Factor.Column column) return column.index();
    return Short.MAX_VALUE + ((Factor.Call) factor).operation().ordinal();
  }

  private static int firstColumn(Term term) {
    int first = Integer.MAX_VALUE;
    for (Factor factor : term.factors()) {
      if (factor instanceof Factor.Call call)
        for (Term inner : call.argument().terms()) first = Math.min(first, firstColumn(inner));
      else first = Math.min(first, rank(factor));
    }
    return first;
  }
}
