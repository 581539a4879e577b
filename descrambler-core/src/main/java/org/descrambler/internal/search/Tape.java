package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Operation;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;
import org.jspecify.annotations.Nullable;

/**
 * An expression on all rows at once, as a function of its fitted constants, with the Jacobian by
 * reverse-mode differentiation. A base with a fitted exponent is divided by its typical size, and
 * the coefficient takes that up, so that columns of 1e12 fit as well as columns of 1.
 */
final class Tape {
  /** The work of one transcendental function, in multiplications. */
  private static final int FUNCTION_WORK = 12;

  /**
   * What a parameter is.
   *
   * @param factor whose exponent it is; null for the term's coefficient
   * @param linear whether the whole expression is linear in it
   */
  record Slot(Term term, @Nullable Factor factor, boolean linear) {}

  private final Dataset data;
  private final List<Slot> slots = new ArrayList<>();
  private final double[] start;
  private final SumNode root;
  private int work;

  Tape(Sum expression, Dataset data) {
    this.data = data;
    start = new double[count(expression)];
    root = new SumNode(expression, true);
  }

  private static int count(Sum sum) {
    int count = 0;
    for (Term term : sum.terms()) {
      if (term.coefficient().fitted()) count++;
      for (Factor factor : term.factors()) {
        if (factor.exponent().fitted()) count++;
        if (factor instanceof Factor.Call call) count += count(call.argument());
      }
    }
    return count;
  }

  List<Slot> slots() {
    return slots;
  }

  /** The parameters that give the expression as it came. */
  double[] start() {
    return start.clone();
  }

  /** About how many multiplications one row takes. */
  int work() {
    return work;
  }

  /** The array is overwritten by the next call. */
  double[] values(double[] parameters) {
    return root.forward(parameters);
  }

  /** The values of the expression as it came. */
  double[] startValues() {
    return values(start);
  }

  /** Writes the weighted slopes by each parameter, at those last given to {@link #values}. */
  void jacobian(double[] parameters, double[][] slopes) {
    root.backward(parameters, data.weights, slopes);
  }

  /** The expression with these parameters, of which the marked ones become exact. */
  Sum expression(double[] parameters, boolean[] exact) {
    return root.expression(place -> new Constant(parameters[place], !exact[place]));
  }

  /** The place of a constant among the parameters, or −1 if it is exact. */
  private int register(Constant constant, Slot slot) {
    if (!constant.fitted()) return -1;
    start[slots.size()] = constant.value();
    slots.add(slot);
    return slots.size() - 1;
  }

  private double[] buffer() {
    work++;
    return new double[data.size()];
  }

  private final class SumNode {
    private final List<TermNode> terms = new ArrayList<>();
    private final double[] values = buffer();

    SumNode(Sum sum, boolean outermost) {
      for (Term term : sum.terms()) terms.add(new TermNode(term, outermost));
    }

    double[] forward(double[] parameters) {
      Arrays.fill(values, 0);
      for (TermNode term : terms)
        Vectors.addScaled(values, term.coefficient(parameters), term.forward(parameters));
      return values;
    }

    void backward(double[] parameters, double[] gradient, double[][] slopes) {
      for (TermNode term : terms) term.backward(parameters, gradient, slopes);
    }

    Sum expression(IntFunction<Constant> constants) {
      List<Term> all = new ArrayList<>();
      for (TermNode term : terms) all.add(term.expression(constants));
      return new Sum(all);
    }
  }

  /** A column's fitted exponent. */
  private record Power(Factor.Column column, int place, double meanLog) {}

  private final class TermNode {
    private final Term term;
    private final int place;
    private final List<Factor> exact = new ArrayList<>();
    private final List<Power> powers = new ArrayList<>();
    private final List<CallNode> calls = new ArrayList<>();

    /**
     * The product of the columns with exact exponents; then of all columns; then of all factors.
     */
    private final double[] fixed = buffer();

    private final double[] monomial;
    private final double[] product;

    TermNode(Term term, boolean outermost) {
      this.term = term;
      place = register(term.coefficient(), new Slot(term, null, outermost));
      Arrays.fill(fixed, 1);
      for (Factor factor : term.factors()) {
        int own = register(factor.exponent(), new Slot(term, factor, false));
        if (factor instanceof Factor.Call call) calls.add(new CallNode(call, own, place >= 0));
        else add((Factor.Column) factor, own);
      }
      monomial = powers.isEmpty() ? fixed : buffer();
      product = calls.isEmpty() ? monomial : buffer();
      work += powers.isEmpty() ? 0 : FUNCTION_WORK + powers.size();
      if (place >= 0) start[place] *= centring(own -> start[own]);
    }

    private void add(Factor.Column column, int own) {
      if (own >= 0) {
        powers.add(new Power(column, own, data.meanLogs[column.index()]));
        return;
      }
      exact.add(column);
      double[] values = data.columns[column.index()];
      if (column.exponent().value() != 1) {
        values = new double[fixed.length];
        Kernels.power(values, data.columns[column.index()], column.exponent().value());
      }
      Kernels.multiply(fixed, fixed, values);
    }

    /** What the term has been divided by, with these exponents. */
    private double centring(IntToDoubleFunction exponents) {
      double log = 0;
      for (Power power : powers) log += exponents.applyAsDouble(power.place) * power.meanLog;
      for (CallNode call : calls)
        if (call.place >= 0) log += exponents.applyAsDouble(call.place) * call.meanLog;
      return Math.exp(log);
    }

    /** An exact coefficient cannot take up the centring, which is then undone here. */
    double coefficient(double[] parameters) {
      if (place >= 0) return parameters[place];
      double value = term.coefficient().value();
      return powers.isEmpty() ? value : value * centring(own -> parameters[own]);
    }

    /** Its values but for the coefficient. */
    double[] forward(double[] parameters) {
      if (!powers.isEmpty()) {
        Arrays.fill(monomial, 0);
        for (Power power : powers)
          Vectors.addScaled(monomial, parameters[power.place], data.logs[power.column.index()]);
        Kernels.exp(monomial, monomial);
        Kernels.multiply(monomial, monomial, fixed);
      }
      double[] before = monomial;
      for (CallNode call : calls) {
        Kernels.multiply(product, before, call.forward(parameters));
        before = product;
      }
      return product;
    }

    void backward(double[] parameters, double[] gradient, double[][] slopes) {
      double coefficient = coefficient(parameters);
      if (place >= 0) Kernels.multiply(slopes[place], gradient, product);
      for (Power power : powers) {
        double[] slope = slopes[power.place];
        double[] logs = data.logs[power.column.index()];
        double undone = place >= 0 ? 0 : power.meanLog;
        for (int i = 0; i < slope.length; i++)
          slope[i] = coefficient * gradient[i] * product[i] * (logs[i] + undone);
      }
      for (CallNode call : calls) {
        Kernels.multiply(call.gradient, gradient, monomial);
        Kernels.scale(call.gradient, coefficient, call.gradient);
        for (CallNode other : calls)
          if (other != call) Kernels.multiply(call.gradient, call.gradient, other.values);
        call.backward(parameters, slopes);
      }
    }

    Term expression(IntFunction<Constant> constants) {
      List<Factor> factors = new ArrayList<>(exact);
      for (Power power : powers) factors.add(power.column.toThe(constants.apply(power.place)));
      for (CallNode call : calls) factors.add(call.expression(constants));
      if (place < 0) return new Term(term.coefficient(), factors);
      Constant centred = constants.apply(place);
      double value = centred.value() / centring(own -> constants.apply(own).value());
      return new Term(new Constant(value, centred.fitted()), factors);
    }
  }

  private final class CallNode {
    private final Factor.Call call;
    private final int place;
    private final SumNode argument;
    private final double meanLog;
    private final double[] gradient = buffer();
    private final double[] bases = buffer();

    /** For a fitted exponent the centred logarithms of the bases; otherwise room to work in. */
    private final double[] logs;

    private final double[] values;
    private final boolean plain;

    CallNode(Factor.Call call, int place, boolean centred) {
      this.call = call;
      this.place = place;
      plain = place < 0 && call.exponent().value() == 1;
      argument = new SumNode(call.argument(), false);
      values = plain ? bases : buffer();
      logs = plain ? bases : buffer();
      work +=
          (call.operation() == Operation.GROUP ? 0 : FUNCTION_WORK)
              + (place < 0 ? 0 : 2 * FUNCTION_WORK);
      meanLog = place >= 0 && centred ? logOfMean() : 0;
    }

    private double logOfMean() {
      Kernels.apply(bases, call.operation(), argument.forward(start));
      double meanSquare = Vectors.unrolledDot(bases, bases) / bases.length;
      return meanSquare > 0 ? Math.log(meanSquare) / 2 : 0;
    }

    double[] forward(double[] parameters) {
      Kernels.apply(bases, call.operation(), argument.forward(parameters));
      if (place >= 0) {
        for (int i = 0; i < logs.length; i++) logs[i] = Math.log(bases[i]) - meanLog;
        Kernels.scale(values, parameters[place], logs);
        Kernels.exp(values, values);
      } else if (!plain) Kernels.power(values, bases, call.exponent().value());
      return values;
    }

    /** Takes the gradient by its values, which the term has written. */
    void backward(double[] parameters, double[][] slopes) {
      double exponent = place < 0 ? call.exponent().value() : parameters[place];
      if (place >= 0)
        for (int i = 0; i < logs.length; i++)
          slopes[place][i] = bases[i] == 0 ? 0 : gradient[i] * values[i] * logs[i];
      if (!plain)
        for (int i = 0; i < bases.length; i++)
          gradient[i] *= bases[i] == 0 ? 0 : exponent * values[i] / bases[i];
      Kernels.chain(gradient, call.operation(), argument.values, bases);
      argument.backward(parameters, gradient, slopes);
    }

    Factor expression(IntFunction<Constant> constants) {
      Constant exponent = place < 0 ? call.exponent() : constants.apply(place);
      return new Factor.Call(call.operation(), argument.expression(constants), exponent);
    }
  }
}
