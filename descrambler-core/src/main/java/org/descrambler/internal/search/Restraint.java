package org.descrambler.internal.search;

import java.util.List;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;

/** What an expression must meet to be offered, however well it fits. */
final class Restraint {
  private static final int HALVINGS = 200;

  private static final int MOST_INTERACTING = 3;

  private Restraint() {}

  /** Whether it is finite for every mix of values in the columns' ranges. */
  static boolean isFinite(Sum expression, Dataset data) {
    return Interval.isFinite(expression, box(data), HALVINGS);
  }

  /**
   * A sine with a fitted frequency can imitate any bend, so it must go through a whole period on
   * the rows. One of an exact angle need not. No sine may stand within another.
   */
  static boolean oscillatesOnlyWhereSeen(Sum expression, Dataset data) {
    for (Factor factor : expression.allFactors()) {
      if (!(factor instanceof Factor.Call call) || !call.operation().oscillates()) continue;
      if (oscillates(call.argument())) return false;
      if (call.argument().fitted().isEmpty()) continue;
      double[] angles = new Tape(call.argument(), data).startValues();
      if (Vectors.quantile(angles, 0.98) - Vectors.quantile(angles, 0.02) < 2 * Math.PI)
        return false;
    }
    return true;
  }

  /**
   * Terms are cheap there, and a sine, a pole a function of a function or a product of many columns
   * would be bought for a trifle.
   */
  static boolean suitsAnApproximation(Sum expression, Dataset data) {
    for (Sum argument : expression.sums().subList(1, expression.sums().size()))
      for (Factor factor : argument.allFactors()) if (factor instanceof Factor.Call) return false;
    for (Term term : expression.terms())
      if (Sum.of(term).columns().length > MOST_INTERACTING) return false;
    return !oscillates(expression) && Interval.of(expression, box(data)).isFinite();
  }

  private static List<Interval> box(Dataset data) {
    return data.domains.stream().map(Domain::range).toList();
  }

  static boolean oscillates(Sum expression) {
    return expression.allFactors().stream()
        .anyMatch(factor -> factor instanceof Factor.Call call && call.operation().oscillates());
  }
}
