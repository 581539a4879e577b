package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** Turns a span to the basis with the fewest terms. */
final class SparseBasis {

  private record Candidate(double[] vector, int terms, double error) {}

  private final DMatrixRMaj span;
  private final double faint;
  private final Map<List<Integer>, Candidate> candidates = new LinkedHashMap<>();

  private SparseBasis(DMatrixRMaj span, double faint) {
    this.span = span;
    this.faint = faint;
  }

  /**
   * One vector in each row; empty if none is found.
   *
   * @param span orthonormal rows
   * @param faint entries below this share of their vector's largest count as zero
   * @param cost decides between bases with equally many terms
   */
  static Optional<DMatrixRMaj> of(
      DMatrixRMaj span, double faint, ToDoubleFunction<DMatrixRMaj> cost) {
    SparseBasis search = new SparseBasis(span, faint);
    search.propose(List.of(), 0);
    List<Candidate> sparsest =
        search.candidates.values().stream()
            .sorted(Comparator.comparingInt(Candidate::terms).thenComparingDouble(Candidate::error))
            .toList();
    List<Candidate> basis = new ArrayList<>();
    for (Candidate next : sparsest)
      if (basis.size() < span.numRows && adds(next, basis)) basis.add(next);
    if (basis.size() < span.numRows) return Optional.empty();
    for (int k = 0; k < basis.size(); k++) {
      for (Candidate other : sparsest) {
        List<Candidate> rest = new ArrayList<>(basis);
        if (other.terms() != rest.remove(k).terms() || !adds(other, rest)) continue;
        rest.add(k, other);
        if (cost.applyAsDouble(matrix(rest)) < cost.applyAsDouble(matrix(basis))) basis = rest;
      }
    }
    return Optional.of(matrix(basis));
  }

  /**
   * A span of K dimensions has a vector that is zero at any K − 1 places, and the sparsest are
   * among those.
   */
  private void propose(List<Integer> zeros, int from) {
    if (zeros.size() == span.numRows - 1) {
      List<Integer> more = faintPlaces(vanishing(zeros));
      double[] vector = vanishing(more);
      double error = more.stream().mapToDouble(j -> vector[j] * vector[j]).sum();
      more.forEach(j -> vector[j] = 0);
      candidates.putIfAbsent(more, new Candidate(vector, vector.length - more.size(), error));
      return;
    }
    for (int j = from; j < span.numCols; j++) {
      double[] column = Matrices.column(span, j);
      if (Matrices.dot(column, column) > faint * faint / 4)
        propose(Stream.concat(zeros.stream(), Stream.of(j)).toList(), j + 1);
    }
  }

  private List<Integer> faintPlaces(double[] vector) {
    double largest = Arrays.stream(vector).map(Math::abs).max().orElseThrow();
    return IntStream.range(0, vector.length)
        .filter(j -> Math.abs(vector[j]) < faint * largest)
        .boxed()
        .toList();
  }

  /** The unit vector of the span that is least at some places. */
  private double[] vanishing(List<Integer> places) {
    DMatrixRMaj there =
        Matrices.of(
            span.numRows,
            span.numRows,
            (a, b) -> places.stream().mapToDouble(j -> span.get(a, j) * span.get(b, j)).sum());
    return Matrices.times(
            Matrices.rows(
                Backends.algebra().eigen(there).vectors(), span.numRows - 1, span.numRows),
            span)
        .data;
  }

  private static boolean adds(Candidate next, List<Candidate> others) {
    if (others.isEmpty()) return true;
    DMatrixRMaj within =
        Matrices.times(Backends.algebra().svd(matrix(others)).vt(), Matrices.column(next.vector()));
    return 1 - Matrices.energy(within) / Matrices.dot(next.vector(), next.vector())
        > Thresholds.INDEPENDENT * Thresholds.INDEPENDENT;
  }

  private static DMatrixRMaj matrix(List<Candidate> rows) {
    return new DMatrixRMaj(rows.stream().map(Candidate::vector).toArray(double[][]::new));
  }
}
