package org.descrambler.internal.expression;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The numbers from low to high, with interval arithmetic. NaN at an end means "not defined". */
public record Interval(double low, double high) {
  private static final Interval UNDEFINED = new Interval(Double.NaN, Double.NaN);

  private static Interval between(double one, double other) {
    return new Interval(Math.min(one, other), Math.max(one, other));
  }

  public boolean isFinite() {
    return Double.isFinite(low) && Double.isFinite(high);
  }

  public double width() {
    return high - low;
  }

  public boolean contains(double value) {
    return low <= value && value <= high;
  }

  /** Bounds on an expression, where each column lies in its interval. They may be too wide. */
  public static Interval of(Sum sum, List<Interval> box) {
    double low = 0;
    double high = 0;
    for (Term term : sum.terms()) {
      Interval product = between(term.coefficient().value(), term.coefficient().value());
      for (Factor factor : term.factors()) {
        Interval base =
            factor instanceof Factor.Call call
                ? of(call.argument(), box).apply(call.operation())
                : box.get(((Factor.Column) factor).index());
        product = product.times(base.toThe(factor.exponent().value()));
      }
      low += product.low;
      high += product.high;
    }
    return new Interval(low, high);
  }

  private Interval times(Interval other) {
    Interval byLow = between(low * other.low, low * other.high);
    Interval byHigh = between(high * other.low, high * other.high);
    return new Interval(Math.min(byLow.low, byHigh.low), Math.max(byLow.high, byHigh.high));
  }

  private Interval toThe(double exponent) {
    if (!isFinite() || (exponent < 0 && contains(0))) return UNDEFINED;
    Interval ends = between(Math.pow(low, exponent), Math.pow(high, exponent));
    return contains(0) ? new Interval(Math.min(0, ends.low), ends.high) : ends;
  }

  private Interval apply(Operation operation) {
    if (!isFinite()) return UNDEFINED;
    Interval ends = between(operation.apply(low), operation.apply(high));
    if (operation == Operation.ABS && contains(0)) return new Interval(0, ends.high);
    if (!operation.oscillates()) return ends;
    double crest = operation == Operation.SIN ? Math.PI / 2 : 0;
    return new Interval(passes(crest + Math.PI) ? -1 : ends.low, passes(crest) ? 1 : ends.high);
  }

  /** Whether it holds this angle, or one that is whole turns away. */
  private boolean passes(double angle) {
    double turn = 2 * Math.PI;
    return angle + turn * Math.ceil((low - angle) / turn) <= high;
  }

  /**
   * Whether an expression is shown to be finite in a whole box. Where the bounds do not show it,
   * the box is halved along each of its columns in turn, up to so many times in all.
   */
  public static boolean isFinite(Sum expression, List<Interval> box, int halvings) {
    if (of(expression, box).isFinite()) return true;
    record Part(List<Interval> box, int depth) {}
    int[] columns = expression.columns();
    Deque<Part> open = new ArrayDeque<>(List.of(new Part(box, 0)));
    for (int done = 0; done < halvings && columns.length > 0 && !open.isEmpty(); done++) {
      Part part = open.pop();
      int column = columns[part.depth() % columns.length];
      Interval whole = part.box().get(column);
      for (double end : new double[] {whole.low, whole.high}) {
        List<Interval> half = new ArrayList<>(part.box());
        half.set(column, between(end, (whole.low + whole.high) / 2));
        if (!of(expression, half).isFinite()) open.push(new Part(half, part.depth() + 1));
      }
    }
    return open.isEmpty();
  }
}
