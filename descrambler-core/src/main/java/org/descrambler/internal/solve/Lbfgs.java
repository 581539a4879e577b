package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.algebra.Vectors;

/** The limited-memory BFGS estimate of the inverse Hessian. */
final class Lbfgs {
  private static final int MEMORY = 10;

  private record Pair(double[] step, double[] change, double curvature) {}

  private final List<Pair> pairs = new ArrayList<>();

  boolean isEmpty() {
    return pairs.isEmpty();
  }

  void clear() {
    pairs.clear();
  }

  void learn(CayleyChart.Point from, CayleyChart.Point to) {
    double[] step = plus(to.coordinates(), -1, from.coordinates());
    double[] change = plus(to.gradient(), -1, from.gradient());
    double curvature = Vectors.unrolledDot(step, change);
    if (curvature <= 0) return;
    if (pairs.size() == MEMORY) pairs.remove(0);
    pairs.add(new Pair(step, change, curvature));
  }

  /** −H g, by the two-loop recursion; without history, a short step down the gradient. */
  double[] direction(double[] gradient) {
    double[] q = gradient.clone();
    double[] alpha = new double[pairs.size()];
    for (int i = pairs.size() - 1; i >= 0; i--) {
      alpha[i] = Vectors.unrolledDot(pairs.get(i).step(), q) / pairs.get(i).curvature();
      Vectors.addScaled(q, -alpha[i], pairs.get(i).change());
    }
    Pair last = isEmpty() ? null : pairs.get(pairs.size() - 1);
    double scale =
        last == null
            ? 0.25 / Math.sqrt(Vectors.unrolledDot(q, q))
            : last.curvature() / Vectors.unrolledDot(last.change(), last.change());
    for (int j = 0; j < q.length; j++) q[j] *= -scale;
    for (int i = 0; i < pairs.size(); i++)
      Vectors.addScaled(
          q,
          -alpha[i] - Vectors.unrolledDot(pairs.get(i).change(), q) / pairs.get(i).curvature(),
          pairs.get(i).step());
    return q;
  }

  /** a + factor · b. */
  static double[] plus(double[] a, double factor, double[] b) {
    double[] sum = a.clone();
    Vectors.addScaled(sum, factor, b);
    return sum;
  }
}
