package org.descrambler.internal.statistics;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Vectors;

/**
 * How each column of one table correlates with the same column of another. Sums are taken about the
 * first row.
 */
public final class ColumnCorrelation {
  private final Sums first;
  private final Sums second;
  private final double[] products;
  private long rows;
  private boolean identical = true;

  private record Sums(double[] origin, double[] total, double[] squares) {
    Sums(int width) {
      this(new double[width], new double[width], new double[width]);
    }

    double add(int column, double value, boolean firstRow) {
      if (firstRow) origin[column] = value;
      double shifted = value - origin[column];
      total[column] += shifted;
      squares[column] += shifted * shifted;
      return shifted;
    }

    /** Σ (x − mean)²; 0 for a column that is constant to float32's precision. */
    double scatter(int column, double count) {
      double scatter = squares[column] - total[column] * total[column] / count;
      return scatter > 1e-14 * count * Math.pow(origin[column] + total[column] / count, 2)
          ? scatter
          : 0;
    }
  }

  public ColumnCorrelation(int width) {
    first = new Sums(width);
    second = new Sums(width);
    products = new double[width];
  }

  /** Adds as many rows of each table. */
  public void add(double[] x, double[] y) {
    identical &= Arrays.equals(x, y);
    for (int start = 0; start < x.length; start += products.length, rows++)
      for (int j = 0; j < products.length; j++)
        products[j] +=
            first.add(j, x[start + j], rows == 0) * second.add(j, y[start + j], rows == 0);
  }

  /** The mean over the columns that vary in the first table; 1 for identical tables. */
  public double mean() {
    if (identical) return 1;
    return IntStream.range(0, products.length)
        .filter(j -> first.scatter(j, (double) rows) > 0)
        .mapToDouble(this::correlation)
        .average()
        .orElse(0);
  }

  private double correlation(int j) {
    double n = (double) rows;
    double scale = Math.sqrt(first.scatter(j, n) * second.scatter(j, n));
    return scale > 0 ? (products[j] - first.total[j] * second.total[j] / n) / scale : 0;
  }

  /** The standard deviation of each column of the second table. */
  public double[] deviations() {
    return Vectors.of(
        products.length, j -> Math.sqrt(second.scatter(j, (double) rows) / (double) rows));
  }
}
