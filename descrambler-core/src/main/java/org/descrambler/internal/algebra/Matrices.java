package org.descrambler.internal.algebra;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Small operations that return new arrays and leave their arguments alone, unless they say so. */
public final class Matrices {
  private Matrices() {}

  /** An entry of a matrix. */
  public interface Entry {
    double at(int row, int column);
  }

  public static DMatrixRMaj of(int rows, int columns, Entry entry) {
    DMatrixRMaj matrix = new DMatrixRMaj(rows, columns);
    for (int i = 0; i < rows; i++)
      for (int j = 0; j < columns; j++) matrix.data[i * columns + j] = entry.at(i, j);
    return matrix;
  }

  /** A copy of a rows x columns tensor. */
  public static DMatrixRMaj of(Tensor table) {
    return DMatrixRMaj.wrap(table.rows(), (int) table.shape()[1], table.toDoubles());
  }

  /** A view of a vector. */
  public static Tensor tensor(double[] values) {
    return Tensor.of(values, values.length);
  }

  /** A view of a matrix. */
  public static Tensor tensor(DMatrixRMaj a) {
    return Tensor.of(a.data, a.numRows, a.numCols);
  }

  public static DMatrixRMaj identity(int d) {
    return CommonOps_DDRM.identity(d);
  }

  public static DMatrixRMaj transpose(DMatrixRMaj a) {
    return CommonOps_DDRM.transpose(a, null);
  }

  public static DMatrixRMaj column(double[] values) {
    return DMatrixRMaj.wrap(values.length, 1, values.clone());
  }

  public static double[] row(DMatrixRMaj a, int i) {
    return Arrays.copyOfRange(a.data, i * a.numCols, (i + 1) * a.numCols);
  }

  /** A copy of column j. */
  public static double[] column(DMatrixRMaj a, int j) {
    return Vectors.of(a.numRows, i -> a.unsafe_get(i, j));
  }

  /** The entries in some rows and some columns. */
  public static DMatrixRMaj block(DMatrixRMaj a, int[] rows, int[] columns) {
    return of(rows.length, columns.length, (i, j) -> a.unsafe_get(rows[i], columns[j]));
  }

  /** Rows {@code from} up to, but without, {@code to}. */
  public static DMatrixRMaj rows(DMatrixRMaj a, int from, int to) {
    return DMatrixRMaj.wrap(
        to - from, a.numCols, Arrays.copyOfRange(a.data, from * a.numCols, to * a.numCols));
  }

  /** Row i of the result is row order[i] of a. */
  public static DMatrixRMaj rows(DMatrixRMaj a, int[] order) {
    DMatrixRMaj picked = new DMatrixRMaj(order.length, a.numCols);
    for (int i = 0; i < order.length; i++)
      System.arraycopy(a.data, order[i] * a.numCols, picked.data, i * a.numCols, a.numCols);
    return picked;
  }

  /** Overwrites rows of the target, from the given one on. */
  public static void setRows(DMatrixRMaj target, int first, DMatrixRMaj rows) {
    System.arraycopy(rows.data, 0, target.data, first * target.numCols, rows.getNumElements());
  }

  /** Negates a row in place. */
  public static void negateRow(DMatrixRMaj a, int i) {
    for (int j = i * a.numCols; j < (i + 1) * a.numCols; j++) a.data[j] = -a.data[j];
  }

  /** The first rows and columns, padded with zeros where a has too few. */
  public static DMatrixRMaj resized(DMatrixRMaj a, int rows, int columns) {
    DMatrixRMaj resized = new DMatrixRMaj(rows, columns);
    for (int i = 0; i < Math.min(rows, a.numRows); i++)
      System.arraycopy(
          a.data, i * a.numCols, resized.data, i * columns, Math.min(columns, a.numCols));
    return resized;
  }

  /** A B. */
  public static DMatrixRMaj times(DMatrixRMaj a, DMatrixRMaj b) {
    return Backends.algebra().multiply(a, b);
  }

  /** Aᵀ B. */
  public static DMatrixRMaj transposeTimes(DMatrixRMaj a, DMatrixRMaj b) {
    return Backends.algebra().multiply(a, true, b, false);
  }

  /** A Bᵀ. */
  public static DMatrixRMaj timesTranspose(DMatrixRMaj a, DMatrixRMaj b) {
    return Backends.algebra().multiply(a, false, b, true);
  }

  /** α A + β B. */
  public static DMatrixRMaj combine(double alpha, DMatrixRMaj a, double beta, DMatrixRMaj b) {
    return CommonOps_DDRM.add(alpha, a, beta, b, null);
  }

  /** α a + β b. */
  public static double[] combine(double alpha, double[] a, double beta, double[] b) {
    return Vectors.of(a.length, i -> alpha * a[i] + beta * b[i]);
  }

  /** Adds α u vᵀ to a matrix, in place. */
  public static void addOuter(DMatrixRMaj a, double alpha, double[] u, double[] v) {
    for (int i = 0; i < u.length; i++)
      for (int j = 0; j < v.length; j++) a.data[i * v.length + j] += alpha * (u[i] * v[j]);
  }

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) sum += a[i] * b[i];
    return sum;
  }

  /**
   * The values less their mean, scaled to length 1; none if they are constant to float32's
   * precision.
   */
  public static double[] standardised(double[] values) {
    double mean = Arrays.stream(values).average().orElse(0);
    double[] centred = values.clone();
    for (int i = 0; i < centred.length; i++) centred[i] -= mean;
    double length = Math.sqrt(dot(centred, centred));
    if (!(length > 1e-7 * Math.sqrt(dot(values, values)))) return new double[0];
    for (int i = 0; i < centred.length; i++) centred[i] /= length;
    return centred;
  }

  /** Each column's {@link Vectors#deviation}. */
  public static double[] deviations(DMatrixRMaj a) {
    return Vectors.of(a.numCols, j -> Vectors.deviation(column(a, j)));
  }

  /** The squared Frobenius norm. */
  public static double energy(DMatrixRMaj a) {
    return dot(a.data, a.data);
  }

  public static double[] diagonal(DMatrixRMaj a) {
    return Vectors.of(Math.min(a.numRows, a.numCols), i -> a.unsafe_get(i, i));
  }

  public static boolean finite(double[] values) {
    for (double value : values) if (!Double.isFinite(value)) return false;
    return true;
  }

  public static double[] pick(double[] values, int[] order) {
    return Arrays.stream(order).mapToDouble(i -> values[i]).toArray();
  }

  /** The index of the first largest value. */
  public static int largest(double[] values) {
    int largest = 0;
    for (int i = 1; i < values.length; i++) if (values[i] > values[largest]) largest = i;
    return largest;
  }

  /** The same entries, with each column in a random order of its own. */
  public static DMatrixRMaj shuffledByColumn(DMatrixRMaj a, SplittableRandom random) {
    DMatrixRMaj shuffled = a.copy();
    for (int j = 0; j < a.numCols; j++) {
      for (int i = a.numRows - 1; i > 0; i--) {
        int other = random.nextInt(i + 1);
        double moved = shuffled.unsafe_get(i, j);
        shuffled.unsafe_set(i, j, shuffled.unsafe_get(other, j));
        shuffled.unsafe_set(other, j, moved);
      }
    }
    return shuffled;
  }

  /** At most that many of some indices, drawn with a fixed seed, in their order. */
  public static int[] someIndices(int count, int most) {
    return Arrays.stream(risingOrder(new SplittableRandom(count).doubles(count).toArray()))
        .limit(most)
        .sorted()
        .toArray();
  }

  /** The indices by rising value; equal values keep their order. */
  public static int[] risingOrder(double[] values) {
    return IntStream.range(0, values.length)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> values[i] + 0.0))
        .mapToInt(i -> i)
        .toArray();
  }

  /** The indices by falling value; equal values keep their order. */
  public static int[] fallingOrder(double[] values) {
    return risingOrder(Vectors.map(values, v -> -v));
  }

  /** The same entries in a seeded random order. */
  public static DMatrixRMaj shuffled(DMatrixRMaj a, long seed) {
    DMatrixRMaj shuffled = a.copy();
    SplittableRandom random = new SplittableRandom(seed);
    for (int i = shuffled.data.length - 1; i > 0; i--) {
      int j = random.nextInt(i + 1);
      double moved = shuffled.data[i];
      shuffled.data[i] = shuffled.data[j];
      shuffled.data[j] = moved;
    }
    return shuffled;
  }

  /** A Aᵀ or AᵀA, whichever is smaller; they share their nonzero eigenvalues. */
  public static DMatrixRMaj smallerGram(DMatrixRMaj a) {
    boolean tall = a.numRows > a.numCols;
    return Backends.algebra().multiply(a, tall, a, !tall);
  }

  /** The orthogonal P that maximises tr(P M): V Uᵀ, for M = U Σ Vᵀ. */
  public static DMatrixRMaj procrustes(LinearAlgebra.Svd svd) {
    return Backends.algebra().multiply(svd.vt(), true, svd.u(), true);
  }

  /** The largest entry of |P Pᵀ − I|. */
  public static double orthogonalityError(DMatrixRMaj p) {
    return CommonOps_DDRM.elementMaxAbs(combine(1, timesTranspose(p, p), -1, identity(p.numRows)));
  }

  /** The largest singular value over the smallest. */
  public static double condition(DMatrixRMaj p) {
    double[] squares = Backends.algebra().eigenvalues(smallerGram(p));
    return Math.sqrt(squares[0] / squares[squares.length - 1]);
  }

  /** The order for which P s = s[order], if P is a permutation. */
  public static Optional<int[]> asOrder(DMatrixRMaj p) {
    int[] order = new int[p.numRows];
    for (int i = 0; i < p.data.length; i++) {
      if (p.data[i] == 1) order[i / p.numCols] = i % p.numCols;
      else if (p.data[i] != 0) return Optional.empty();
    }
    return Optional.of(order);
  }

  /** The P for which P s = s[order]. */
  public static DMatrixRMaj permutation(int[] order) {
    return of(order.length, order.length, (i, j) -> order[i] == j ? 1 : 0);
  }
}
