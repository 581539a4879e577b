package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Operation;
import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;

/**
 * A regression for tables without a law. From a dictionary of plain terms it adds, one at a time,
 * the one that removes the most error for its size, by orthogonal least squares.
 */
final class ForwardSelection {
  private static final int STEPS = 20;
  private static final double[] KNOTS = {0.2, 0.35, 0.5, 0.65, 0.8};

  /** A step rises over about this share of its column's spread. */
  private static final double STEP_WIDTH = 0.1;

  /** A term with less than this share of its norm left is spanned by those already taken. */
  private static final double SPANNED = 1e-8;

  /** A term, with its weighted values less their projection on the terms already taken. */
  private record Entry(Term term, double[] values, double norm) {}

  private ForwardSelection() {}

  /** The form after each step. Its coefficients have yet to be fitted. */
  static List<Sum> forms(Dataset data) {
    List<Entry> entries = dictionary(data).stream().map(term -> entry(term, data)).toList();
    double[] residuals = Vectors.of(data.size(), i -> data.target[i] * data.weights[i]);
    List<Sum> forms = new ArrayList<>();
    Sum sum = Sum.of();
    Entry taken = entry(Term.of(1), data);
    while (forms.size() < STEPS) {
      sum = sum.plus(taken.term().times(0));
      forms.add(sum);
      double[] direction = taken.values().clone();
      project(residuals, direction);
      entries.forEach(entry -> project(entry.values(), direction));
      double[] gains = entries.stream().mapToDouble(entry -> gain(entry, residuals)).toArray();
      if (!(gains[Matrices.largest(gains)] > 0)) break;
      taken = entries.get(Matrices.largest(gains));
    }
    return forms;
  }

  private static Entry entry(Term term, Dataset data) {
    double[] values = new Tape(Sum.of(term), data).startValues();
    Kernels.multiply(values, values, data.weights);
    return new Entry(term, values, Vectors.unrolledDot(values, values));
  }

  private static void project(double[] values, double[] direction) {
    Vectors.addScaled(
        values,
        -Vectors.unrolledDot(values, direction) / Vectors.unrolledDot(direction, direction),
        direction);
  }

  private static double gain(Entry entry, double[] residuals) {
    double left = Vectors.unrolledDot(entry.values(), entry.values());
    if (!(left > SPANNED * entry.norm())) return 0;
    return Math.pow(Vectors.unrolledDot(entry.values(), residuals), 2)
        / left
        / Math.sqrt(Size.of(entry.term()));
  }

  /**
   * Functions of one column; products of two smooth ones; and thresholds that an indicator switches
   * on.
   */
  private static List<Term> dictionary(Dataset data) {
    List<Term> terms = new ArrayList<>();
    for (int j = 0; j < data.width(); j++) {
      List<Term> thresholds = thresholds(data, j);
      terms.addAll(smooth(data, j));
      terms.addAll(thresholds);
      for (int other = 0; other < data.width(); other++) {
        Term indicator = Term.linear(1, other);
        if (data.domains.get(other).indicator())
          thresholds.forEach(term -> terms.add(term.times(indicator)));
        if (other >= j) continue;
        for (Term first : smooth(data, other))
          for (Term second : smooth(data, j)) terms.add(first.times(second));
      }
    }
    return terms;
  }

  private static List<Term> smooth(Dataset data, int column) {
    Domain domain = data.domains.get(column);
    DoubleFunction<Term> power =
        exponent -> Term.of(1, new Factor.Column(column, Constant.exact(exponent)));
    List<Term> terms = new ArrayList<>(List.of(power.apply(1)));
    if (!domain.indicator()) terms.add(power.apply(2));
    if (domain.hasRoots()) terms.add(power.apply(0.5));
    if (domain.hasReciprocal()) terms.add(power.apply(-1));
    if (domain.isPositive())
      terms.add(Term.of(1, Factor.Call.of(Operation.LOG, power.apply(1).with(Constant.ONE))));
    return terms;
  }

  private static List<Term> thresholds(Dataset data, int column) {
    double[] values = data.columns[column];
    double steepness = 1 / (STEP_WIDTH * Vectors.spread(values));
    if (data.domains.get(column).indicator() || !Double.isFinite(steepness)) return List.of();
    List<Term> terms = new ArrayList<>();
    for (double knot :
        Arrays.stream(KNOTS).map(share -> Vectors.quantile(values, share)).distinct().toArray()) {
      for (int sign = -1; sign <= 1; sign += 2)
        terms.add(
            Term.of(
                1,
                Factor.Call.of(Operation.HINGE, Term.linear(sign, column), Term.of(-sign * knot))));
      terms.add(
          Term.of(
              1,
              Factor.Call.of(
                  Operation.TANH, Term.linear(steepness, column), Term.of(-steepness * knot))));
    }
    return terms;
  }
}
