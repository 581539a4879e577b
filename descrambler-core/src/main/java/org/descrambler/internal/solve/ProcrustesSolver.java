package org.descrambler.internal.solve;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.LinearAssignment;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.StopReason;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The exact solver for match. With M = U Σ Vᵀ, P = U Vᵀ, which may be a reflection. Where M has low
 * rank, the free directions are settled from quantities that do not depend on the order of the
 * neurons.
 */
final class ProcrustesSolver {
  private final TapProblem whole;

  /** The reduced problem, in which all is found. */
  private final TapProblem problem;

  private final int d;
  private final int values;
  private final int rank;

  /**
   * The signal's directions: the matched ones, then those for the places beyond a short reference,
   * then the free ones within it.
   */
  private final DMatrixRMaj directions;

  /** The places of the matched directions in the reference, and then those of the free ones. */
  private final DMatrixRMaj places;

  /** The direction that is negated for the determinant's sake, or -1. */
  private final int negated;

  private final double optimum;

  ProcrustesSolver(TapProblem whole) {
    this.whole = whole;
    problem = whole.reduced();
    d = whole.width();
    values = problem.related().moments().spread().length;
    LinearAlgebra.Svd svd = Backends.algebra().svd(problem.unpadded());
    rank = rank(svd.values(), problem.related().resolution());
    DMatrixRMaj matched = Matrices.rows(svd.vt(), 0, rank);
    directions = Matrices.resized(matched, problem.width(), problem.width());
    if (rank < problem.width()) Matrices.setRows(directions, rank, components(complement(matched)));
    DMatrixRMaj reached = Matrices.rows(Matrices.transpose(svd.u()), 0, rank);
    places = Matrices.resized(reached, values, values);
    if (rank < values) Matrices.setRows(places, rank, byPosition(complement(reached)));
    // Each free place is moved past all those beyond the reference.
    int moves = (d - values) % 2 == 1 && (values - rank) % 2 == 1 ? -1 : 1;
    boolean proper =
        moves * Backends.algebra().determinantSign(places) == whole.determinantSign(directions);
    // Only the last unmatched neuron can absorb the determinant without changing a matched one.
    negated = proper || values == d ? -1 : rank + d - values - 1;
    optimum = Arrays.stream(svd.values()).sum();
  }

  private static int rank(double[] singular, double resolution) {
    int rank = singular.length;
    for (double tail = 0; rank > 0 && tail + singular[rank - 1] <= resolution * singular[0]; )
      tail += singular[--rank];
    return rank;
  }

  static Solution rotate(TapProblem problem) {
    return new ProcrustesSolver(problem).solution();
  }

  Solution solution() {
    DMatrixRMaj p = whole.expanded(placed(whole.completed(directions)));
    double scale = ProcrustesCriterion.scale(problem);
    double after = value(problem);
    return new Solution(
        p,
        scale * Arrays.stream(Matrices.diagonal(whole.unpadded())).sum(),
        after,
        OptionalDouble.of(Math.max(after, scale * optimum)),
        new Solution.Search("exact", 0, StopReason.EXACT));
  }

  /**
   * What P does to the signal of the reduced problem: d rows, with a column for each of its
   * neurons.
   */
  DMatrixRMaj reducedRotation() {
    return placed(Matrices.resized(directions, d, directions.numCols));
  }

  /** The objective of P on this problem, or on another part of the same samples. */
  double value(TapProblem part) {
    return ProcrustesCriterion.scale(part.reduced())
        * Matrices.dot(part.reduced().unpadded().data, reducedRotation().data);
  }

  /** P W, without forming P. */
  DMatrixRMaj weights() {
    return placed(projected());
  }

  private DMatrixRMaj projected() {
    return Matrices.resized(
        Matrices.times(directions, problem.weights()), d, problem.weights().numCols);
  }

  /** Sends d rows, one for each direction, to their places. */
  private DMatrixRMaj placed(DMatrixRMaj given) {
    DMatrixRMaj rows = Matrices.rows(given, IntStream.range(0, d).map(this::directionAt).toArray());
    for (int i = 0; i < d; i++) if (directionAt(i) == negated) Matrices.negateRow(rows, i);
    Matrices.setRows(rows, 0, Matrices.transposeTimes(places, Matrices.rows(rows, 0, values)));
    return rows;
  }

  private int directionAt(int place) {
    if (place < rank) return place;
    return place < values ? d - values + place : rank + place - values;
  }

  /** Orthonormal rows that span what the given ones leave. */
  private DMatrixRMaj complement(DMatrixRMaj rows) {
    if (rows.numRows == 0) return Matrices.identity(rows.numCols);
    return Matrices.rows(
        Backends.algebra().completeBasis(Matrices.transpose(rows)), rows.numRows, rows.numCols);
  }

  /** The signal's principal components within a space, strongest first. */
  private DMatrixRMaj components(DMatrixRMaj space) {
    DMatrixRMaj c = problem.covariance();
    Eigenbasis within = Eigenbasis.of(Matrices.timesTranspose(Matrices.times(space, c), space));
    double rounding = 1e-12 * CommonOps_DDRM.trace(c);
    double[] values = Vectors.map(within.values(), value -> value > rounding ? value : 0);
    return new Eigenbasis(values, Matrices.times(within.vectors(), space))
        .fixGauge(problem.weights())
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
        Matrices.times(
            Backends.algebra().eigen(Matrices.timesTranspose(weighted, weighted)).vectors(), space);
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
   * On the permutation group it is an assignment. Neurons beyond a short reference follow by
   * falling variance.
   */
  static Solution reorder(TapProblem problem) {
    DMatrixRMaj m = problem.crossMoment();
    int values = problem.related().moments().spread().length;
    int[] best = LinearAssignment.best(Matrices.transpose(m));
    Set<Integer> matched = Arrays.stream(best, 0, values).boxed().collect(Collectors.toSet());
    IntStream rest =
        Arrays.stream(Matrices.fallingOrder(Matrices.diagonal(problem.covariance())))
            .filter(neuron -> !matched.contains(neuron));
    DMatrixRMaj p =
        Matrices.permutation(IntStream.concat(Arrays.stream(best, 0, values), rest).toArray());
    double scale = ProcrustesCriterion.scale(problem);
    return Solution.exact(
        "assignment", p, scale * CommonOps_DDRM.trace(m), scale * Matrices.dot(m.data, p.data));
  }
}
