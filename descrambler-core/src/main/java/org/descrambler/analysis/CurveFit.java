package org.descrambler.analysis;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.descrambler.internal.algebra.Vectors;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * The best fit of a vector by a constant plus one curve of a family.
 *
 * @param parameter a sinusoid's number of cycles, or a Chebyshev polynomial's degree
 */
public record CurveFit(double parameter, double rSquared, double[] curve) {
  private static final int HIGHEST_DEGREE = 32;

  /** The best sinusoid of any frequency and phase. */
  public static CurveFit sinusoid(double[] y) {
    int n = y.length;
    double mean = Arrays.stream(y).average().orElse(0);
    double[] padded = new double[8 * n];
    for (int i = 0; i < n; i++) padded[i] = y[i] - mean;
    new DoubleFFT_1D(4L * n).realForwardFull(padded);
    int peak = 1;
    for (int k = 2; k <= 2 * n; k++)
      if (padded[2 * k] * padded[2 * k] + padded[2 * k + 1] * padded[2 * k + 1]
          > padded[2 * peak] * padded[2 * peak] + padded[2 * peak + 1] * padded[2 * peak + 1])
        peak = k;
    CurveFit best = sinusoid(y, peak / 4.0);
    for (double step = 0.25; step > 1e-3; step /= 2) {
      double centre = best.parameter;
      for (double cycles : new double[] {centre - step, centre + step}) {
        CurveFit fit = sinusoid(y, Math.max(0.25, cycles));
        if (fit.rSquared > best.rSquared) best = fit;
      }
    }
    return best;
  }

  private static CurveFit sinusoid(double[] y, double cycles) {
    double[] cos = new double[y.length];
    double[] sin = new double[y.length];
    double stepCos = Math.cos(2 * Math.PI * cycles / y.length);
    double stepSin = Math.sin(2 * Math.PI * cycles / y.length);
    cos[0] = 1;
    for (int i = 1; i < y.length; i++) {
      cos[i] = cos[i - 1] * stepCos - sin[i - 1] * stepSin;
      sin[i] = sin[i - 1] * stepCos + cos[i - 1] * stepSin;
    }
    Regression fit = Regression.of(y, cos, sin);
    return new CurveFit(cycles, fit.rSquared(), fit.predict(cos, sin));
  }

  /** The best Chebyshev polynomial of the first kind up to degree 32, with the ends at ±1. */
  public static CurveFit chebyshev(double[] y) {
    int n = y.length;
    double[] x = Vectors.of(n, i -> n == 1 ? 0 : 2.0 * i / (n - 1) - 1);
    double[] lower = new double[n];
    Arrays.fill(lower, 1);
    double[] polynomial = x.clone();
    CurveFit best = null;
    for (int degree = 1; degree <= HIGHEST_DEGREE; degree++) {
      Regression fit = Regression.of(y, polynomial);
      if (best == null || fit.rSquared() > best.rSquared)
        best = new CurveFit(degree, fit.rSquared(), fit.predict(polynomial));
      double[] higher = lower;
      for (int i = 0; i < n; i++) higher[i] = 2 * x[i] * polynomial[i] - lower[i];
      lower = polynomial;
      polynomial = higher;
    }
    return requireNonNull(best);
  }
}
