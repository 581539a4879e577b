package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** One tap's data, as criteria and solvers see it. For one thread at a time. */
public final class TapProblem implements TapData {

  /**
   * What is known of a tap's signals. If there is an affine map, all moments are of the layer's
   * input.
   */
  public record Signals(
      @Nullable SignalMoments moments,
      @Nullable AffineMap affineMap,
      List<SignalSpool> spools,
      @Nullable Related related) {}

  /**
   * A reference of at most d values, and how it varies with what was gathered.
   *
   * @param resolution singular values of M that sum to less than this share of the largest are
   *     rounding
   */
  public record Related(CrossMoments moments, double resolution) {}

  private final LinearAlgebra algebra = Backends.algebra();
  private final DMatrixRMaj weights;
  private final @Nullable SignalMoments moments;
  private final @Nullable AffineMap affineMap;
  private final Signals signals;
  private final @Nullable Related related;

  private @Nullable TapProblem reduced;
  private final double nextWeight;
  private final List<SignalSpool> spools;
  private final Map<Boolean, DMatrixRMaj> matrices = new HashMap<>();
  private final Map<Boolean, Eigenbasis> spectra = new HashMap<>();

  public TapProblem(DMatrixRMaj weights, double nextWeight, Signals signals) {
    this.weights = weights;
    this.signals = signals;
    this.nextWeight = signals.related() == null ? nextWeight : 0;
    affineMap = signals.affineMap();
    spools = signals.spools();
    SignalMoments gathered = signals.moments();
    moments = gathered == null || affineMap == null ? gathered : gathered.withConstant();
    Related own = signals.related();
    related =
        own == null || affineMap == null
            ? own
            : new Related(own.moments().through(weights), own.resolution());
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
    return signals.related() == null
        ? TapData.super.crossMoment()
        : Matrices.resized(unpadded(), width(), width());
  }

  @Override
  public double referenceVariance() {
    if (signals.related() == null) return TapData.super.referenceVariance();
    CrossMoments gathered = signals.related().moments();
    return Arrays.stream(gathered.spread()).sum() / (double) gathered.count();
  }

  /**
   * The same signal, with a row of sensitivities for each value of the reference in the place of
   * the cross-moment. They need not lie in the range of the weights.
   */
  TapProblem withSensitivities(DMatrixRMaj slopes) {
    SignalMoments signal = new SignalMoments(1, new double[width()], covariance());
    CrossMoments asCross =
        new CrossMoments(
            1, new double[slopes.numRows], signal.mean(), new double[slopes.numRows], slopes);
    return new TapProblem(
        weights,
        0,
        new Signals(signal, null, List.of(), new Related(asCross, related().resolution())));
  }

  /** With the signal itself. */
  Related related() {
    return requireNonNull(related);
  }

  /** Whether the layer has more neurons than inputs, and those were gathered. */
  boolean reduces() {
    return affineMap != null && affineMap.isTall();
  }

  /**
   * Where a layer has more neurons than inputs, the same problem within the range of its weights;
   * otherwise this one.
   */
  TapProblem reduced() {
    if (affineMap == null || !affineMap.isTall()) return this;
    if (reduced == null) {
      AffineMap within = affineMap.reduced();
      reduced =
          new TapProblem(
              Matrices.resized(within.map, within.map.numRows, weights.numCols),
              0,
              new Signals(signals.moments(), within, List.of(), signals.related()));
    }
    return reduced;
  }

  /**
   * Vectors of the reduced problem, one per row, as those of this one. Further entries are along
   * the directions that it leaves out.
   */
  DMatrixRMaj expanded(DMatrixRMaj rows) {
    return affineMap == null || !affineMap.isTall() ? rows : affineMap.expanded(rows);
  }

  /**
   * A basis of the reduced problem, followed by a unit vector for each direction that it leaves
   * out.
   */
  DMatrixRMaj completed(DMatrixRMaj basis) {
    DMatrixRMaj all = Matrices.resized(basis, width(), width());
    for (int i = basis.numRows; i < width(); i++) all.set(i, i, 1);
    return all;
  }

  /** The sign of the determinant of such a basis, completed and expanded. */
  int determinantSign(DMatrixRMaj basis) {
    return algebra.determinantSign(basis)
        * (affineMap == null || !affineMap.isTall() ? 1 : affineMap.determinantSign());
  }

  /**
   * The principal components of the centred signal, strongest first. Behind an affine map, those
   * without any signal are absent.
   */
  Pca principal() {
    if (affineMap == null) return Pca.of(requireNonNull(moments));
    Eigenbasis all = Eigenbasis.of(reduced().covariance());
    int count =
        (int) Arrays.stream(all.values()).filter(value -> value > 1e-13 * all.values()[0]).count();
    return new Pca(
        () -> expanded(Matrices.rows(all.vectors(), 0, count)),
        Vectors.of(count, i -> Math.sqrt(all.values()[i])));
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
          if (affineMap != null)
            c = Matrices.timesTranspose(Matrices.times(affineMap.map, c), affineMap.map);
          if (nextWeight == 0) return c;
          // The paper's second-layer recipe: C/‖C‖₂ + w G/‖G‖₂, with G = W_nextᵀ W_next.
          return Matrices.combine(
              1 / norm(c),
              c,
              nextWeight / norm(Matrices.smallerGram(weights)),
              Matrices.timesTranspose(weights, weights));
        });
  }

  /** The eigenvectors of C, with their gauge fixed. */
  public Eigenbasis spectrum(boolean centred) {
    return spectra.computeIfAbsent(
        centred,
        key -> {
          if (!reduces()) return Eigenbasis.of(matrix(centred)).fixGauge(weights);
          Eigenbasis within = reduced().spectrum(centred);
          return new Eigenbasis(within.values(), expanded(completed(within.vectors())));
        });
  }

  /** tr(C), by which objectives are made comparable; for criteria of weights alone, tr(W Wᵀ). */
  public double trace(Criterion criterion) {
    if (criterion.needs() == Criterion.Needs.WEIGHTS) return Matrices.energy(weights);
    if (criterion instanceof QuadraticCriterion quadratic)
      return Arrays.stream(reduced().spectrum(quadratic.centred()).values()).sum();
    return criterion.scaleFree() ? 1 : CommonOps_DDRM.trace(reduced().matrix(false));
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
