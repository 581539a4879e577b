package org.descrambler.internal.algebra;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Small operations on vectors. They leave their arguments alone. */
public final class Vectors {
  private Vectors() {}

  public static double[] of(int length, IntToDoubleFunction entry) {
    double[] values = new double[length];
    Arrays.setAll(values, entry);
    return values;
  }

  public static double[] map(double[] values, DoubleUnaryOperator function) {
    return of(values.length, i -> function.applyAsDouble(values[i]));
  }

  public static double sum(double[] values) {
    double sum = 0;
    for (double value : values) sum += value;
    return sum;
  }

  public static double mean(double[] values) {
    return sum(values) / values.length;
  }

  /** The standard deviation; 0 if the values are constant to float32's precision. */
  public static double deviation(double[] values) {
    double mean = mean(values);
    double deviation = Math.sqrt(mean(map(values, value -> (value - mean) * (value - mean))));
    return deviation > 1e-7 * Math.abs(mean) ? deviation : 0;
  }

  /** The value below which that share lies. It is always one of the values. */
  public static double quantile(double[] values, double share) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return sorted[(int) (share * (sorted.length - 1))];
  }

  public static double sigmoid(double logit) {
    return 1 / (1 + Math.exp(-logit));
  }

  public static double[] softmax(double[] logits) {
    double largest = logits[Matrices.largest(logits)];
    double[] weights = map(logits, logit -> Math.exp(logit - largest));
    double total = sum(weights);
    return map(weights, weight -> weight / total);
  }

  /** The interquartile range; or where that is zero, the range between wider quantiles. */
  public static double spread(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    int last = sorted.length - 1;
    return DoubleStream.of(0.25, 0.1, 0.02, 0)
        .map(share -> sorted[last - (int) (share * last)] - sorted[(int) (share * last)])
        .filter(range -> range > 0)
        .findFirst()
        .orElse(0);
  }

  /** 0 if either is zero. */
  public static double cosine(double[] a, double[] b) {
    double scale = Math.sqrt(Matrices.dot(a, a) * Matrices.dot(b, b));
    return scale > 0 ? Matrices.dot(a, b) / scale : 0;
  }

  /** At most that many of some indices, evenly spaced from the first to the last. */
  public static int[] spaced(int count, int most) {
    int taken = Math.min(count, most);
    return IntStream.range(0, taken)
        .map(i -> (int) Math.round(i * (count - 1.0) / Math.max(1, taken - 1)))
        .toArray();
  }

  /** sum += factor · values. */
  public static void addScaled(double[] sum, double factor, double[] values) {
    for (int i = 0; i < sum.length; i++) sum[i] += factor * values[i];
  }

  /** With four sums, which the processor adds at once. It rounds unlike {@link Matrices#dot}. */
  public static double unrolledDot(double[] a, double[] b) {
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    int i = 0;
    for (; i + 3 < a.length; i += 4) {
      first += a[i] * b[i];
      second += a[i + 1] * b[i + 1];
      third += a[i + 2] * b[i + 2];
      fourth += a[i + 3] * b[i + 3];
    }
    for (; i < a.length; i++) first += a[i] * b[i];
    return first + second + third + fourth;
  }
}
