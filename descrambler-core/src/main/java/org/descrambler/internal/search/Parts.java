package org.descrambler.internal.search;

import java.util.List;
import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Operation;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;

/** Draws new terms and factors at random, scaled to the rows so that they start near 1. */
final class Parts {
  /** So many rows are enough to tell a term's size. */
  private static final int PROBES = 24;

  private final Dataset data;
  private final SplittableRandom random;
  private final double[] chances;

  /** Each column is drawn in proportion to its chance. */
  Parts(Dataset data, double[] chances, SplittableRandom random) {
    this.data = data;
    this.chances = chances;
    this.random = random;
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  double oneOf(double... values) {
    return values[random.nextInt(values.length)];
  }

  <T> T oneOf(List<T> values) {
    return values.get(random.nextInt(values.size()));
  }

  int column() {
    double left = random.nextDouble() * Vectors.sum(chances);
    for (int j = 0; j < chances.length - 1; j++) {
      left -= chances[j];
      if (left < 0) return j;
    }
    return chances.length - 1;
  }

  /** A column, or where it may be, sometimes its reciprocal. */
  Factor.Column power(int column) {
    boolean reciprocal = data.domains.get(column).hasReciprocal() && chance(0.35);
    return new Factor.Column(column, Constant.exact(reciprocal ? -1 : 1));
  }

  /** With the exponents of its own columns fitted, where their domains allow. */
  Term loosened(Term term) {
    return term.mapFactors(
        factor ->
            factor instanceof Factor.Column column && data.domains.get(column.index()).hasRoots()
                ? column.toThe(Constant.fitted(column.exponent().value()))
                : factor);
  }

  /** With a fitted exponent for every positive column, which starts at 0 if the term lacks it. */
  Term widened(Term term) {
    Term wide = loosened(term);
    for (int j = 0; j < data.width(); j++)
      if (data.domains.get(j).isPositive())
        wide = wide.times(new Factor.Column(j, Constant.fitted(0)));
    return wide;
  }

  /** A product of columns. The same one often recurs in a law, so it may borrow from a term. */
  Term monomial(Term like) {
    Term product = Term.of(1);
    int kind = random.nextInt(7);
    if (kind < 2)
      return product.times(new Factor.Column(column(), Constant.exact(oneOf(1, 1, 1, 2))));
    if (kind < 5) {
      for (int count = Math.max(2, kind - 1); count > 0; count--)
        product = product.times(power(column()));
      if (chance(0.15)) product = product.times(product);
      return chance(0.5) ? product : chance(0.5) ? loosened(product) : widened(product);
    }
    if (kind == 5) {
      for (int j = 0; j < data.width(); j++)
        if (chance(Math.min(0.5, 3.0 / data.width()))) product = product.times(power(j));
      return widened(product);
    }
    double sign = oneOf(1, -1);
    for (Factor factor : like.factors()) {
      if (!(factor instanceof Factor.Column column) || chance(0.25)) continue;
      double turn = data.domains.get(column.index()).hasReciprocal() ? sign : 1;
      product =
          product.times(
              column.toThe(Constant.exact(turn * Math.signum(column.exponent().value()))));
    }
    return widened(product);
  }

  /** The root mean square of a sum, on a few rows. */
  double size(Sum sum) {
    int count = Math.min(PROBES, data.size());
    double squares = 0;
    for (int i = 0; i < count; i++) squares += Math.pow(sum.evaluate(data.rows[i]), 2);
    return Math.sqrt(squares / count);
  }

  double size(Term term) {
    return size(Sum.of(term));
  }

  /** The largest magnitude of a sum on the rows. */
  double peak(Sum sum) {
    double peak = 0;
    for (double value : new Tape(sum, data).startValues()) peak = Math.max(peak, Math.abs(value));
    return peak;
  }

  /** Scaled to a root mean square, whose sign it takes too. */
  Term sized(Term term, double size) {
    double own = size(term);
    return own > 0 ? term.times(size / own) : term;
  }

  private Term capped(Term term, double peak) {
    return term.times(peak / peak(Sum.of(term)));
  }

  /** Two columns that may share a unit keep it; otherwise the second is scaled to the first. */
  Term beside(Term first, Term second) {
    double ratio = size(first) / size(second);
    return ratio > 0.1 && ratio < 10 ? second : second.times(ratio);
  }

  /** A column less one of its own values, or less another column. */
  Sum difference(int column) {
    Term first = Term.linear(1, column);
    int other = column();
    if (other != column && chance(0.7)) return Sum.of(first, beside(first, Term.linear(-1, other)));
    return Sum.of(first, Term.of(-data.columns[column][random.nextInt(data.size())]));
  }

  Factor.Call raised(Sum sum, double exponent) {
    boolean fitted = exponent != 2 && chance(0.3);
    return new Factor.Call(Operation.GROUP, sum, new Constant(exponent, fitted));
  }

  /** A function of a product, which may borrow from a term. */
  Factor.Call factor(Term like) {
    return shape(monomial(like));
  }

  /** A plain function of a product, or else any shape. */
  Factor.Call function(Term m) {
    return switch (random.nextInt(5)) {
      case 0 -> Factor.Call.of(Operation.EXP, sized(m, oneOf(-1, 1)));
      case 1 -> Factor.Call.of(Operation.LOG, m);
      default -> shape(m);
    };
  }

  /** One of the shapes that equations often have. Most are functions of the product m. */
  private Factor.Call shape(Term m) {
    Term one = Term.of(1);
    return switch (random.nextInt(16)) {
      case 0, 1 -> raised(Sum.of(one, sized(m, oneOf(0.3, 1, 3))), oneOf(1, -1, -1, 0.5, -0.5));
      case 2, 3 -> raised(Sum.of(one, capped(m, -oneOf(0.3, 0.7))), oneOf(1, -1, 0.5, -0.5, -2));
      case 4, 5 -> Factor.Call.of(Operation.EXP, sized(m, oneOf(-2, -1, -0.3, 0.5)));
      case 6, 7, 8 -> wave(m);
      case 9 ->
          chance(0.6)
              ? Factor.Call.of(Operation.LOG, m)
              : Factor.Call.of(Operation.LOG, one, sized(m, oneOf(1, 5)));
      case 10 -> Factor.Call.of(chance(0.8) ? Operation.TANH : Operation.ATAN, sized(m, 1));
      case 11 ->
          new Factor.Call(Operation.GROUP, difference(column()), Constant.exact(oneOf(1, 1, 2)));
      case 12 -> peaked();
      case 13 -> {
        Term growth = Term.of(1, Factor.Call.of(Operation.EXP, sized(m, oneOf(1, -1, 0.3))));
        yield new Factor.Call(
            Operation.GROUP,
            Sum.of(growth, Term.of(oneOf(1, -1, -1))),
            Constant.exact(oneOf(1, -1)));
      }
      case 14 -> {
        Constant exponent = Constant.exact(oneOf(1, 2));
        Term first = Term.of(1, new Factor.Column(column(), exponent));
        Term second = chance(0.7) ? Term.of(1, new Factor.Column(column(), exponent)) : m;
        yield raised(Sum.of(first, beside(first, second)), oneOf(1, -1, 0.5, -0.5));
      }
      default -> threshold();
    };
  }

  /** An angle is often a column itself, or a plain multiple of a product. */
  Factor.Call wave(Term m) {
    Operation operation = chance(0.5) ? Operation.SIN : Operation.COS;
    Sum angle =
        switch (random.nextInt(8)) {
          case 0, 1 -> Sum.of(Term.linear(oneOf(1, 1, 2, 0.5), column()));
          case 2 -> difference(column());
          case 3, 4 -> Sum.of(sized(m, oneOf(1, 2, 4, 8)));
          default -> Sum.of(m.times(oneOf(1, 1, 1, 2, 0.5, Math.PI, 2 * Math.PI)));
        };
    return new Factor.Call(operation, angle, Constant.exact(chance(0.15) ? 2 : 1));
  }

  /** A function of a squared distance. */
  private Factor.Call peaked() {
    Term square =
        Term.of(1, new Factor.Call(Operation.GROUP, difference(column()), Constant.exact(2)));
    if (chance(0.5)) return Factor.Call.of(Operation.EXP, sized(square, -oneOf(0.5, 2)));
    return raised(Sum.of(Term.of(1), sized(square, 1)), oneOf(-1, 0.5, -0.5));
  }

  /** A hinge, a kink or a smooth step. */
  Factor.Call threshold() {
    Sum distance = difference(column());
    double sign = oneOf(1, -1);
    if (chance(0.5)) {
      Operation operation = chance(0.8) ? Operation.HINGE : Operation.ABS;
      return new Factor.Call(operation, distance.mapTerms(term -> term.times(sign)), Constant.ONE);
    }
    double steepness = sign * oneOf(2, 6) / size(distance);
    Factor.Call step =
        new Factor.Call(
            Operation.TANH, distance.mapTerms(term -> term.times(steepness)), Constant.ONE);
    return chance(0.5) ? step : Factor.Call.of(Operation.GROUP, Term.of(1), Term.of(1, step));
  }

  /** A term such as a regression on a table without a law would have. */
  Term regressor() {
    int column = column();
    Domain domain = data.domains.get(column);
    Factor plain = new Factor.Column(column, Constant.ONE);
    Term term =
        Term.of(
            1,
            switch (domain.indicator() ? 0 : random.nextInt(6)) {
              case 0, 1 -> plain;
              case 2 ->
                  domain.isPositive()
                      ? Factor.Call.of(Operation.LOG, Term.linear(1, column))
                      : plain;
              case 3 -> plain.toThe(Constant.exact(domain.hasRoots() ? oneOf(0.5, 2) : 2));
              default -> threshold();
            });
    return chance(0.5) ? term : term.times(power(column()));
  }
}
