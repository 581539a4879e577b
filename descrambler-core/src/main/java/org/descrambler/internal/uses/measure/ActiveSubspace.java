package org.descrambler.internal.uses.measure;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Halves;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Constantine's active subspace of some columns: with C their correlation and G = mean JᵀJ, the
 * leading eigenvectors of C^½ G C^½. Each column has two coordinates, its standardised value and
 * its standardised logarithm, and a <i>choice</i> names one of them for each column.
 */
public final class ActiveSubspace {
  private final int width;
  private final boolean[] positive;
  private final double[] deviations;
  private final DMatrixRMaj correlation;
  private final List<DMatrixRMaj> halves = new ArrayList<>();
  private final DMatrixRMaj gram;

  /** Outputs x coordinates, summed over the samples. */
  private final DMatrixRMaj meanSlopes;

  public ActiveSubspace(Perturbations model, Jacobian jacobian, int[] columns) {
    Table table = model.table();
    width = columns.length;
    positive = new boolean[width];
    deviations = new double[2 * width];
    DMatrixRMaj coordinates = new DMatrixRMaj(2 * width, table.rows());
    for (int c = 0; c < 2 * width; c++) {
      double[] values = table.values(columns[c % width]);
      positive[c % width] = Arrays.stream(values).allMatch(value -> value > 0);
      if (c >= width && !positive[c % width]) continue;
      double[] taken = c < width ? values : Vectors.map(values, Math::log);
      double[] scaled = Matrices.standardised(taken);
      deviations[c] = Vectors.deviation(taken);
      positive[c % width] &= deviations[c] > 0;
      System.arraycopy(scaled, 0, coordinates.data, c * table.rows(), scaled.length);
    }
    correlation = Matrices.timesTranspose(coordinates, coordinates);
    List<DMatrixRMaj> gradients =
        IntStream.range(0, jacobian.samples().length)
            .mapToObj(
                place -> {
                  double[] x = Matrices.row(table.values(), jacobian.samples()[place]);
                  List<double[]> slopes =
                      IntStream.range(0, model.baseline().numCols)
                          .mapToObj(o -> jacobian.slopes(place, o))
                          .toList();
                  return Matrices.of(
                      slopes.size(),
                      2 * width,
                      (o, c) ->
                          model.weights()[o]
                              * slopes.get(o)[columns[c % width]]
                              * deviations[c]
                              * (c < width ? 1 : x[columns[c % width]]));
                })
            .toList();
    // A network is least accurate where it is steepest, at the edge of its data, so no sample
    // counts for more than a usual one.
    double usual = gradients.stream().mapToDouble(Matrices::energy).average().orElseThrow();
    for (int half = 0; half < 2; half++) {
      DMatrixRMaj sum = new DMatrixRMaj(2 * width, 2 * width);
      for (int i : Halves.places(gradients.size(), half))
        CommonOps_DDRM.multAddTransA(
            1 / (usual + Matrices.energy(gradients.get(i))),
            gradients.get(i),
            gradients.get(i),
            sum);
      halves.add(sum);
    }
    gram = Matrices.combine(1, halves.get(0), 1, halves.get(1));
    meanSlopes = gradients.stream().reduce((a, b) -> Matrices.combine(1, a, 1, b)).orElseThrow();
  }

  public int outputs() {
    return meanSlopes.numRows;
  }

  /**
   * A variable for each output: its mean slopes, without those below a share of its largest. Empty
   * if an output has none.
   */
  public Optional<DMatrixRMaj> byOutput(int[] choice, double faint) {
    double[][] rows = new double[outputs()][];
    for (int o = 0; o < rows.length; o++) {
      double[] slopes = Matrices.pick(Matrices.row(meanSlopes, o), choice);
      double largest = Arrays.stream(slopes).map(Math::abs).max().orElseThrow();
      if (largest == 0) return Optional.empty();
      rows[o] =
          Vectors.map(slopes, slope -> Math.abs(slope) < faint * largest ? 0 : slope / largest);
    }
    return Optional.of(new DMatrixRMaj(rows));
  }

  public boolean isLogarithm(int coordinate) {
    return coordinate >= width;
  }

  public double deviation(int coordinate) {
    return deviations[coordinate];
  }

  /**
   * All values; all logarithms that exist; and whatever mixture of them leaves least outside a
   * subspace of that many dimensions.
   */
  public List<int[]> choices(int dimensions) {
    int[] values = IntStream.range(0, width).toArray();
    int[] logarithms = IntStream.range(0, width).map(j -> positive[j] ? j + width : j).toArray();
    if (Arrays.equals(values, logarithms)) return List.of(values);
    return List.of(
        values, logarithms, improved(values, dimensions), improved(logarithms, dimensions));
  }

  private int[] improved(int[] start, int dimensions) {
    int[] best = start;
    double least = outside(best, dimensions);
    for (int step = 0; step < 2 * width; step++) {
      int column = step % width;
      if (!positive[column]) continue;
      int[] other = best.clone();
      other[column] = (other[column] + width) % (2 * width);
      double left = outside(other, dimensions);
      if (left < least) {
        best = other;
        least = left;
      }
    }
    return best;
  }

  /** The share of the squared slope that lies outside the subspace. */
  public double outside(int[] choice, int dimensions) {
    double[] values = Backends.algebra().eigenvalues(Matrices.block(gram, choice, choice));
    return Arrays.stream(values).skip(dimensions).sum() / Vectors.sum(values);
  }

  /** Orthonormal rows of coefficients, whose combinations of the coordinates span the subspace. */
  public DMatrixRMaj span(int[] choice, int dimensions) {
    return span(gram, choice, dimensions);
  }

  /** The same from each half of the samples. */
  public List<DMatrixRMaj> halfSpans(int[] choice, int dimensions) {
    return halves.stream().map(half -> span(half, choice, dimensions)).toList();
  }

  /**
   * An eigenvector v has the coefficients C^-½ v, which lie along G C^½ v. That form needs no
   * inverse, which copies of a column would spoil.
   */
  private DMatrixRMaj span(DMatrixRMaj products, int[] choice, int dimensions) {
    LinearAlgebra.Eigen c = Backends.algebra().eigen(Matrices.block(correlation, choice, choice));
    DMatrixRMaj root =
        new QuadraticCriterion.Operator(
                Vectors.map(c.values(), value -> Math.sqrt(Math.max(0, value))), c.vectors())
            .matrix(Backends.algebra());
    DMatrixRMaj weighted = Matrices.times(root, Matrices.block(products, choice, choice));
    DMatrixRMaj leading =
        Matrices.rows(
            Backends.algebra().eigen(Matrices.times(weighted, root)).vectors(), 0, dimensions);
    return Backends.algebra().svd(Matrices.times(leading, weighted)).vt();
  }

  /**
   * mean (∂y/∂z)² var z for each variable z of a basis. Their sum is large where they must cancel
   * one another.
   */
  public double[] strengths(int[] choice, DMatrixRMaj basis) {
    double[] slopes = quadratic(dual(basis), Matrices.block(gram, choice, choice));
    double[] variances = quadratic(basis, Matrices.block(correlation, choice, choice));
    return Vectors.of(slopes.length, k -> slopes[k] * variances[k]);
  }

  /**
   * The variables of a basis from the strongest on, each turned so that the last output rises with
   * it on average.
   */
  public DMatrixRMaj arranged(int[] choice, DMatrixRMaj basis) {
    DMatrixRMaj sorted = Matrices.rows(basis, Matrices.fallingOrder(strengths(choice, basis)));
    double[] slopes =
        Matrices.times(
                dual(sorted),
                Matrices.column(Matrices.pick(Matrices.row(meanSlopes, outputs() - 1), choice)))
            .data;
    for (int k = 0; k < slopes.length; k++) if (slopes[k] < 0) Matrices.negateRow(sorted, k);
    return sorted;
  }

  /** The rows that turn slopes by the coordinates into slopes by the variables. */
  private static DMatrixRMaj dual(DMatrixRMaj basis) {
    return Matrices.times(Backends.algebra().inverse(Matrices.timesTranspose(basis, basis)), basis);
  }

  private static double[] quadratic(DMatrixRMaj rows, DMatrixRMaj form) {
    return Matrices.diagonal(Matrices.timesTranspose(Matrices.times(rows, form), rows));
  }

  /** In how many directions some coordinates have more than this variance. */
  public int rank(int[] coordinates, double least) {
    return (int)
        Arrays.stream(
                Backends.algebra()
                    .eigenvalues(Matrices.block(correlation, coordinates, coordinates)))
            .filter(value -> value > least)
            .count();
  }
}
