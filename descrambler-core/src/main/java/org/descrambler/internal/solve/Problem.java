package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.gather.CrossMoments;
import org.descrambler.internal.gather.SignalMoments;
import org.descrambler.internal.gather.SignalSpool;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** One tap's data, as criteria and solvers see it. For one thread at a time. */
public final class Problem implements TapData {
  /** The map B = [W b] from a layer's input (x, 1) to its signal, and its range. */
  public static final class Lift {
    private final DMatrixRMaj map;
    private @Nullable DMatrixRMaj basis;
    private @Nullable DMatrixRMaj reduced;

    public Lift(DMatrixRMaj weights, double @Nullable [] bias) {
      int inputs = weights.numCols;
      map =
          Matrices.of(
              weights.numRows,
              inputs + 1,
              (i, j) -> j < inputs ? weights.unsafe_get(i, j) : bias == null ? 0 : bias[i]);
    }

    /** The signals of some inputs, one per row. */
    public DMatrixRMaj apply(LinearAlgebra algebra, DMatrixRMaj inputs) {
      return algebra.multiply(
          Matrices.of(
              inputs.numRows,
              map.numCols,
              (i, j) -> j < inputs.numCols ? inputs.unsafe_get(i, j) : 1),
          false,
          map,
          true);
    }

    /**
     * With B = QᵀR, the signal's C is Qᵀ (R M Rᵀ) Q, so that only an r x r matrix is decomposed.
     */
    private Spectrum spectrum(LinearAlgebra algebra, DMatrixRMaj inputMoment) {
      int rank = map.numCols;
      if (basis == null || reduced == null) {
        basis = algebra.completeBasis(map);
        reduced = algebra.multiply(Matrices.rows(basis, 0, rank), map);
      }
      return Spectrum.within(
          algebra,
          algebra.multiply(algebra.multiply(reduced, inputMoment), false, reduced, true),
          basis);
    }
  }

  /** What is known of a tap's signals. If there is a lift, the moments are of the layer's input. */
  public record Signals(
      @Nullable SignalMoments moments,
      @Nullable Lift lift,
      List<SignalSpool> spools,
      @Nullable Related related) {}

  /**
   * A reference of at most d values, and how it varies with the signal itself.
   *
   * @param resolution singular values of M that sum to less than this share of the largest are
   *     rounding
   */
  public record Related(CrossMoments moments, double resolution) {}

  private final LinearAlgebra algebra = Backends.algebra();
  private final DMatrixRMaj weights;
  private final @Nullable SignalMoments moments;
  private final @Nullable Lift lift;
  private final @Nullable Related related;
  private final double nextWeight;
  private final List<SignalSpool> spools;
  private final Map<Boolean, DMatrixRMaj> matrices = new HashMap<>();
  private final Map<Boolean, Spectrum> spectra = new HashMap<>();

  public Problem(DMatrixRMaj weights, double nextWeight, Signals signals) {
    this.weights = weights;
    related = signals.related();
    this.nextWeight = related == null ? nextWeight : 0;
    lift = signals.lift();
    spools = signals.spools();
    SignalMoments gathered = signals.moments();
    moments = gathered == null || lift == null ? gathered : gathered.withConstant();
  }

  @Override
  public int width() {
    return weights.numRows;
  }

  @Override
  public DMatrixRMaj weights() {
    return weights;
  }

  @Override
  public DMatrixRMaj secondMoment() {
    return matrix(false);
  }

  @Override
  public DMatrixRMaj covariance() {
    return matrix(true);
  }

  @Override
  public DMatrixRMaj crossMoment() {
    return related == null
        ? TapData.super.crossMoment()
        : Matrices.resized(unpadded(), width(), width());
  }

  @Override
  public double referenceVariance() {
    if (related == null) return TapData.super.referenceVariance();
    return Arrays.stream(related.moments().spread()).sum() / (double) related.moments().count();
  }

  Related related() {
    return requireNonNull(related);
  }

  /** M, with a row for each value of the reference. */
  DMatrixRMaj unpadded() {
    DMatrixRMaj m = related().moments().cross().copy();
    CommonOps_DDRM.divide(m, (double) related().moments().count());
    return m;
  }

  @Override
  public LinearAlgebra algebra() {
    return algebra;
  }

  @Override
  public void forEachBatch(Consumer<DMatrixRMaj> action) {
    if (spools.isEmpty())
      throw new IllegalStateException(
          "A criterion that streams signals must declare Needs.SIGNALS");
    spools.forEach(spool -> spool.forEach(action));
  }

  DMatrixRMaj matrix(boolean centred) {
    return matrices.computeIfAbsent(
        centred,
        key -> {
          DMatrixRMaj c = gathered(centred);
          if (lift != null)
            c = algebra.multiply(algebra.multiply(lift.map, c), false, lift.map, true);
          if (nextWeight == 0) return c;
          // The paper's second-layer recipe: C/‖C‖₂ + w G/‖G‖₂, with G = W_nextᵀ W_next.
          return Matrices.combine(
              1 / norm(c),
              c,
              nextWeight / norm(Matrices.smallerGram(algebra, weights)),
              algebra.multiply(weights, false, weights, true));
        });
  }

  /** The eigenvectors of C, with their gauge fixed. */
  public Spectrum spectrum(boolean centred) {
    return spectra.computeIfAbsent(
        centred,
        key -> {
          Spectrum raw =
              lift != null && lift.map.numCols < width()
                  ? lift.spectrum(algebra, gathered(centred))
                  : Spectrum.of(algebra, matrix(centred));
          return raw.fixGauge(algebra, weights);
        });
  }

  /** tr(C), by which objectives are made comparable; for criteria of weights alone, tr(W Wᵀ). */
  public double trace(Criterion criterion) {
    if (criterion.needs() == Criterion.Needs.WEIGHTS) return Matrices.energy(weights);
    if (criterion instanceof QuadraticCriterion quadratic)
      return Arrays.stream(spectrum(quadratic.centred()).values()).sum();
    return criterion.scaleFree() ? 1 : CommonOps_DDRM.trace(matrix(false));
  }

  private DMatrixRMaj gathered(boolean centred) {
    if (moments == null)
      throw new IllegalStateException("A criterion that reads moments must declare Needs.MOMENTS");
    return moments.second(centred);
  }

  private double norm(DMatrixRMaj symmetric) {
    double largest = algebra.eigenvalues(symmetric)[0];
    return largest > 0 ? largest : 1;
  }
}
