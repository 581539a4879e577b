package org.descrambler.internal.expression;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Decimals;

/** Writes an expression in any notation, with its fractions and roots as a person would. */
public final class Printer {
  private static final int MOST_DIGITS = 15;

  /** Some text, and whether it is a sum that needs brackets beside other factors. */
  private record Piece(String text, boolean open) {}

  private record Fraction(List<Piece> above, List<Piece> below) {
    Fraction() {
      this(new ArrayList<>(), new ArrayList<>());
    }

    List<Piece> side(double power) {
      return power > 0 ? above : below;
    }
  }

  private final Notation notation;

  private Printer(Notation notation) {
    this.notation = notation;
  }

  public static String print(Sum expression, Notation notation) {
    return new Printer(notation).sum(expression);
  }

  /** The digits of a constant's magnitude, as every notation has them. */
  public static String digits(double value) {
    double size = Math.abs(value);
    if (size == 0 || size >= 1e-4) return Decimals.significant(size, MOST_DIGITS);
    BigDecimal exact =
        new BigDecimal(size).round(new MathContext(MOST_DIGITS)).stripTrailingZeros();
    int power = exact.precision() - exact.scale() - 1;
    return exact.movePointLeft(power).toPlainString() + "e" + power;
  }

  private String sum(Sum sum) {
    StringBuilder text = new StringBuilder();
    for (Term term : inReadingOrder(sum)) {
      boolean negative = term.coefficient().value() < 0;
      if (negative || !text.isEmpty())
        text.append(notation.sign(negative ? "-" : "+", text.isEmpty()));
      text.append(magnitude(term));
    }
    return text.toString();
  }

  /** A positive term leads, and the 1 of 1 + x y does. */
  private static List<Term> inReadingOrder(Sum sum) {
    if (sum.terms().size() == 1) return List.of(withoutMinus(sum.terms().get(0)));
    List<Term> terms = new ArrayList<>(sum.terms());
    Optional<Term> lead =
        Stream.concat(
                terms.stream().filter(term -> term.isConstant() && term.coefficient().isUnit()),
                terms.stream())
            .filter(term -> term.coefficient().value() > 0)
            .findFirst();
    lead.ifPresent(terms::remove);
    lead.ifPresent(term -> terms.add(0, term));
    return terms;
  }

  /** −a (b − c) is written a (c − b). */
  private static Term withoutMinus(Term term) {
    if (term.coefficient().value() > 0) return term;
    for (Factor factor : term.factors()) {
      if (!(factor instanceof Factor.Call call)
          || call.operation() != Operation.GROUP
          || !call.exponent().isUnit()) continue;
      if (call.argument().terms().stream().allMatch(own -> own.coefficient().value() > 0)) continue;
      Factor turned =
          call.with(call.argument().mapTerms(own -> own.with(own.coefficient().negated())));
      return term.with(term.coefficient().negated())
          .mapFactors(own -> own.equals(call) ? turned : own);
    }
    return term;
  }

  private String magnitude(Term term) {
    Fraction whole = new Fraction();
    addCoefficient(whole, term.coefficient());
    List<Factor> roots = term.factors().stream().filter(Printer::isRoot).toList();
    for (Factor factor : term.factors()) {
      if (factor.equals(roots.isEmpty() ? null : roots.get(roots.size() - 1)))
        addRoot(whole, roots);
      if (!isRoot(factor)) whole.side(factor.exponent().value()).add(power(factor));
    }
    return join(whole, false);
  }

  private static boolean isRoot(Factor factor) {
    return Math.abs(factor.exponent().value()) == 0.5;
  }

  private void addCoefficient(Fraction fraction, Constant coefficient) {
    Optional<SimpleNumber> simple =
        coefficient.fitted() ? Optional.empty() : SimpleNumber.of(coefficient.value());
    if (simple.isEmpty()) {
      fraction.above().add(number(coefficient.value()));
      return;
    }
    SimpleNumber exact = simple.get();
    if (exact.numerator() > 1) fraction.above().add(number(exact.numerator()));
    if (exact.denominator() > 1) fraction.below().add(number(exact.denominator()));
    if (exact.powerOfPi() != 0)
      fraction.side(exact.powerOfPi()).add(new Piece(notation.pi(), false));
  }

  /** All square roots go under one sign. */
  private void addRoot(Fraction fraction, List<Factor> roots) {
    double side = roots.stream().anyMatch(root -> root.exponent().value() > 0) ? 1 : -1;
    Fraction inner = new Fraction();
    for (Factor root : roots) inner.side(side * root.exponent().value()).add(base(root));
    fraction.side(side).add(new Piece(notation.root(join(inner, true)), false));
  }

  private Piece number(double value) {
    return new Piece(notation.number(digits(value)), false);
  }

  private Piece base(Factor factor) {
    if (!(factor instanceof Factor.Call call))
      return new Piece(notation.symbol(((Factor.Column) factor).index()), false);
    String argument = sum(call.argument());
    if (call.operation() == Operation.GROUP) return new Piece(argument, true);
    return new Piece(notation.call(call.operation(), argument), false);
  }

  private Piece power(Factor factor) {
    double exponent = factor.exponent().value();
    if (Math.abs(exponent) == 1) return base(factor);
    return new Piece(notation.power(closed(base(factor)), number(exponent).text()), false);
  }

  private String closed(Piece piece) {
    return piece.open() ? notation.brackets(piece.text()) : piece.text();
  }

  private String join(Fraction fraction, boolean enclosed) {
    List<Piece> above = fraction.above().isEmpty() ? List.of(number(1)) : fraction.above();
    if (fraction.below().isEmpty()) return notation.product(texts(above, enclosed));
    boolean stacked = notation.stacksFractions();
    return notation.fraction(texts(above, stacked), texts(fraction.below(), stacked));
  }

  private List<String> texts(List<Piece> pieces, boolean enclosed) {
    if (enclosed && pieces.size() == 1) return List.of(pieces.get(0).text());
    return pieces.stream().map(this::closed).toList();
  }
}
