package org.descrambler.analysis;

import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;

/** A least-squares fit of y by a constant and one or two regressors. */
record Regression(double intercept, double[] slopes, double rSquared) {
  static Regression of(double[] y, double[]... x) {
    double[] target = centred(y);
    double[] u = centred(x[0]);
    double[] v = x.length > 1 ? centred(x[1]) : new double[y.length];
    double uu = Matrices.dot(u, u);
    double uv = Matrices.dot(u, v);
    double vv = Matrices.dot(v, v);
    double uy = Matrices.dot(u, target);
    double vy = Matrices.dot(v, target);
    double determinant = uu * vv - uv * uv;
    double[] slopes =
        determinant > 1e-12 * (uu + vv) * (uu + vv)
            ? new double[] {(vv * uy - uv * vy) / determinant, (uu * vy - uv * uy) / determinant}
            : new double[] {uu > 1e-20 ? uy / uu : 0, 0};
    double variation = Matrices.dot(target, target);
    double intercept =
        mean(y) - slopes[0] * mean(x[0]) - (x.length > 1 ? slopes[1] * mean(x[1]) : 0);
    // A constant is fitted perfectly by the intercept.
    return new Regression(
        intercept,
        slopes,
        variation > 1e-20 * Matrices.dot(y, y) ? (slopes[0] * uy + slopes[1] * vy) / variation : 1);
  }

  double[] predict(double[]... x) {
    return Vectors.of(
        x[0].length,
        i -> intercept + slopes[0] * x[0][i] + (x.length > 1 ? slopes[1] * x[1][i] : 0));
  }

  private static double mean(double[] values) {
    double sum = 0;
    for (double value : values) sum += value;
    return sum / values.length;
  }

  private static double[] centred(double[] values) {
    double mean = mean(values);
    double[] centred = new double[values.length];
    for (int i = 0; i < centred.length; i++) centred[i] = values[i] - mean;
    return centred;
  }
}
