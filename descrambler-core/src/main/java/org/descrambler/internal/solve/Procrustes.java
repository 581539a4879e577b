package org.descrambler.internal.solve;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Match;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The exact solver for match. With M = U Σ Vᵀ, P = U Vᵀ. Where M has low rank, the free directions
 * are settled from quantities that do not depend on the order of the neurons.
 */
final class Procrustes {
  private final LinearAlgebra algebra;
  private final Problem problem;
  private final int d;

  private Procrustes(Problem problem) {
    this.problem = problem;
    algebra = problem.algebra();
    d = problem.width();
  }

  static Solution rotate(Problem problem) {
    return new Procrustes(problem).rotate();
  }

  /**
   * Row i of the directions goes to row i of the places: the matched ones, then those beyond a
   * short reference, then the free ones within it.
   */
  private Solution rotate() {
    DMatrixRMaj m = problem.unpadded();
    int values = m.numRows;
    LinearAlgebra.Svd svd = algebra.svd(m);
    int rank = values;
    double rounding = problem.related().resolution() * svd.values()[0];
    for (double tail = 0; rank > 0 && tail + svd.values()[rank - 1] <= rounding; )
      tail += svd.values()[--rank];
    DMatrixRMaj matched = Matrices.rows(svd.vt(), 0, rank);
    DMatrixRMaj directions = Matrices.resized(matched, d, d);
    if (rank < d) Matrices.setRows(directions, rank, components(complement(matched)));
    DMatrixRMaj reached = Matrices.rows(Matrices.transpose(svd.u()), 0, rank);
    DMatrixRMaj places = Matrices.resized(reached, d, d);
    for (int i = values; i < d; i++) places.set(rank + i - values, i, 1);
    if (rank < values)
      Matrices.setRows(
          places,
          d - values + rank,
          Matrices.resized(byPosition(complement(reached)), values - rank, d));
    double optimum = Arrays.stream(svd.values()).sum();
    if (algebra.determinantSign(places) != algebra.determinantSign(directions)) {
      Matrices.negateRow(directions, weakest(directions, rank, values));
      if (rank == d) optimum -= 2 * svd.values()[d - 1];
    }
    DMatrixRMaj p = algebra.multiply(places, true, directions, false);
    double scale = Match.scale(problem);
    double after = scale * Matrices.dot(m.data, p.data);
    return new Solution(
        p,
        scale * Arrays.stream(Matrices.diagonal(m)).sum(),
        after,
        OptionalDouble.of(Math.max(after, scale * optimum)),
        new Solution.Search("exact", 0, StopReason.EXACT));
  }

  /** Orthonormal rows that span what the given ones leave. */
  private DMatrixRMaj complement(DMatrixRMaj rows) {
    if (rows.numRows == 0) return Matrices.identity(rows.numCols);
    return Matrices.rows(
        algebra.completeBasis(Matrices.transpose(rows)), rows.numRows, rows.numCols);
  }

  /** The signal's principal components within a space, strongest first. */
  private DMatrixRMaj components(DMatrixRMaj space) {
    DMatrixRMaj c = problem.covariance();
    Spectrum within =
        Spectrum.of(algebra, algebra.multiply(algebra.multiply(space, c), false, space, true));
    double rounding = 1e-12 * CommonOps_DDRM.trace(c);
    double[] values =
        Arrays.stream(within.values()).map(value -> value > rounding ? value : 0).toArray();
    return new Spectrum(values, algebra.multiply(within.vectors(), space))
        .fixGauge(algebra, problem.weights())
        .vectors();
  }

  /**
   * A basis of a space of the reference that depends on the space alone: each vector gathered
   * around one position.
   */
  private DMatrixRMaj byPosition(DMatrixRMaj space) {
    DMatrixRMaj weighted =
        Matrices.of(space.numRows, space.numCols, (i, j) -> space.unsafe_get(i, j) * (j + 1));
    DMatrixRMaj basis =
        algebra.multiply(
            algebra.eigen(algebra.multiply(weighted, false, weighted, true)).vectors(), space);
    for (int i = 0; i < basis.numRows; i++) {
      double[] row = Matrices.row(basis, i);
      // Only a clearly larger entry takes the lead, so that rounding does not decide between equal
      // ones.
      if (Arrays.stream(row)
              .reduce(0, (lead, next) -> Math.abs(next) > Math.abs(lead) * (1 + 1e-4) ? next : lead)
          < 0) Matrices.negateRow(basis, i);
    }
    return basis;
  }

  /**
   * The direction that absorbs the determinant: an unmatched neuron if there is one, or the free
   * direction with the least weight.
   */
  private int weakest(DMatrixRMaj directions, int rank, int values) {
    if (values < d) return rank + d - values - 1;
    if (rank == d) return d - 1;
    DMatrixRMaj free = algebra.multiply(Matrices.rows(directions, rank, d), problem.weights());
    double[] energies =
        IntStream.range(0, free.numRows)
            .mapToDouble(i -> Matrices.energy(Matrices.rows(free, i, i + 1)))
            .toArray();
    return rank + Matrices.risingOrder(energies)[0];
  }

  /**
   * On the permutation group it is an assignment. Neurons beyond a short reference follow by
   * falling variance.
   */
  static Solution reorder(Problem problem) {
    DMatrixRMaj m = problem.crossMoment();
    int values = problem.related().moments().spread().length;
    int[] best = Assignment.best(Matrices.transpose(m));
    Set<Integer> matched = Arrays.stream(best, 0, values).boxed().collect(Collectors.toSet());
    IntStream rest =
        Arrays.stream(Matrices.fallingOrder(Matrices.diagonal(problem.covariance())))
            .filter(neuron -> !matched.contains(neuron));
    DMatrixRMaj p =
        Matrices.permutation(IntStream.concat(Arrays.stream(best, 0, values), rest).toArray());
    double scale = Match.scale(problem);
    return Solution.exact(
        "assignment", p, scale * CommonOps_DDRM.trace(m), scale * Matrices.dot(m.data, p.data));
  }
}
