package org.descrambler.internal.search;

import java.util.Arrays;
import org.descrambler.internal.expression.Operation;

/** The loops over rows in which a search spends its time. */
final class Kernels {
  private Kernels() {}

  /** product = a · b, entry by entry. It may be either of them. */
  static void multiply(double[] product, double[] a, double[] b) {
    for (int i = 0; i < product.length; i++) product[i] = a[i] * b[i];
  }

  static void scale(double[] product, double factor, double[] values) {
    for (int i = 0; i < product.length; i++) product[i] = factor * values[i];
  }

  /** Whole and half exponents need no logarithm. The two arrays must differ. */
  static void power(double[] result, double[] bases, double exponent) {
    double size = Math.abs(exponent);
    if (size > 8 || 2 * size != Math.rint(2 * size)) {
      for (int i = 0; i < result.length; i++) result[i] = Math.pow(bases[i], exponent);
      return;
    }
    if (size == Math.rint(size)) Arrays.fill(result, 1);
    else for (int i = 0; i < result.length; i++) result[i] = Math.sqrt(bases[i]);
    for (int times = 1; times <= size; times++) multiply(result, result, bases);
    if (exponent < 0) for (int i = 0; i < result.length; i++) result[i] = 1 / result[i];
  }

  static void exp(double[] result, double[] u) {
    for (int i = 0; i < result.length; i++) result[i] = Math.exp(u[i]);
  }

  /** The JDK's own tanh is many times slower than its exp. */
  static void apply(double[] result, Operation operation, double[] u) {
    switch (operation) {
      case GROUP -> System.arraycopy(u, 0, result, 0, u.length);
      case EXP -> exp(result, u);
      case TANH -> {
        for (int i = 0; i < u.length; i++) result[i] = 1 - 2 / (1 + Math.exp(2 * u[i]));
      }
      default -> {
        for (int i = 0; i < u.length; i++) result[i] = operation.apply(u[i]);
      }
    }
  }

  /** gradient ·= f′(u), given the values f(u). */
  static void chain(double[] gradient, Operation operation, double[] u, double[] f) {
    if (operation == Operation.GROUP) return;
    for (int i = 0; i < u.length; i++)
      gradient[i] *=
          switch (operation) {
            case GROUP -> 1;
            case EXP -> f[i];
            case LOG -> 1 / u[i];
            case SIN -> Math.cos(u[i]);
            case COS -> -Math.sin(u[i]);
            case TANH -> 1 - f[i] * f[i];
            case ASIN -> 1 / Math.sqrt(1 - u[i] * u[i]);
            case ATAN -> 1 / (1 + u[i] * u[i]);
            case ABS -> Math.signum(u[i]);
            case HINGE -> u[i] > 0 ? 1 : 0;
          };
  }
}
