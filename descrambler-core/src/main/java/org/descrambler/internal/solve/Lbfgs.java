package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.List;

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
    double curvature = dot(step, change);
    if (curvature <= 0) return;
    if (pairs.size() == MEMORY) pairs.remove(0);
    pairs.add(new Pair(step, change, curvature));
  }

  /** −H g, by the two-loop recursion; without history, a short step down the gradient. */
  double[] direction(double[] gradient) {
    double[] q = gradient.clone();
    double[] alpha = new double[pairs.size()];
    for (int i = pairs.size() - 1; i >= 0; i--) {
      alpha[i] = dot(pairs.get(i).step(), q) / pairs.get(i).curvature();
      add(q, -alpha[i], pairs.get(i).change());
    }
    Pair last = isEmpty() ? null : pairs.get(pairs.size() - 1);
    double scale =
        last == null
            ? 0.25 / Math.sqrt(dot(q, q))
            : last.curvature() / dot(last.change(), last.change());
    for (int j = 0; j < q.length; j++) q[j] *= -scale;
    for (int i = 0; i < pairs.size(); i++)
      add(
          q,
          -alpha[i] - dot(pairs.get(i).change(), q) / pairs.get(i).curvature(),
          pairs.get(i).step());
    return q;
  }

  /** a + factor · b. */
  static double[] plus(double[] a, double factor, double[] b) {
    double[] sum = a.clone();
    add(sum, factor, b);
    return sum;
  }

  private static void add(double[] target, double factor, double[] b) {
    for (int j = 0; j < target.length; j++) target[j] += factor * b[j];
  }

  /** Four running sums, which the processor can add at once. */
  static double dot(double[] a, double[] b) {
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int j = 0;
    for (; j + 3 < a.length; j += 4) {
      s0 += a[j] * b[j];
      s1 += a[j + 1] * b[j + 1];
      s2 += a[j + 2] * b[j + 2];
      s3 += a[j + 3] * b[j + 3];
    }
    for (; j < a.length; j++) s0 += a[j] * b[j];
    return s0 + s1 + s2 + s3;
  }
}
