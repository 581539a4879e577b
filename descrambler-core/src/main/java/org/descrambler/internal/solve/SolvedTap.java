package org.descrambler.internal.solve;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Prediction;
import org.descrambler.Significance;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What solving gives at one tap. Weights are outputs x inputs.
 *
 * @param matched null unless the criterion matches neurons to a reference
 */
public record SolvedTap(
    Tap tap,
    Solution.Score solution,
    Weights weights,
    Signals signals,
    Checks checks,
    @Nullable Matched matched,
    List<String> notes) {
  /**
   * P, and the weights before and after it.
   *
   * @param dual P⁻ᵀ, which is P itself for a rotation
   */
  public record Weights(
      Supplier<DMatrixRMaj> p,
      Supplier<DMatrixRMaj> dual,
      Supplier<DMatrixRMaj> raw,
      Supplier<DMatrixRMaj> descrambled) {}

  /**
   * How far to trust it. Each is null if it was not wanted, or cannot be derived from the moments.
   */
  public record Checks(
      @Nullable Shuffled control,
      @Nullable Significance significance,
      @Nullable Validation validation,
      @Nullable Prediction prediction) {
    static final Checks NONE = new Checks(null, null, null, null);
  }

  /**
   * What the first neurons stand for.
   *
   * @param opposite the same for the other side of the weights, if that is scrambled and was
   *     gathered
   */
  public record Matched(Axis axis, @Nullable OppositeSide opposite) {}

  /** The P of the other side of the weights, and its P⁻ᵀ. */
  public record OppositeSide(Axis axis, Supplier<DMatrixRMaj> p, Supplier<DMatrixRMaj> dual) {}

  /**
   * How many signals were gathered, and the first few, one per row.
   *
   * @param pca null without the controls, or without moments.
   */
  public record Signals(long count, DMatrixRMaj examples, @Nullable Pca pca) {}

  /** The control's numbers and its descrambled weights. */
  public record Shuffled(Control numbers, Supplier<DMatrixRMaj> weights) {}

  /** What the descrambled neurons are. */
  public Axis axis() {
    return matched == null ? Axis.neurons(signals.examples().numCols) : matched.axis();
  }

  public Optional<Significance> significance() {
    return Optional.ofNullable(checks.significance());
  }

  public DMatrixRMaj p() {
    return weights.p().get();
  }

  /** P⁻ᵀ. */
  public DMatrixRMaj dual() {
    return weights.dual().get();
  }

  public DMatrixRMaj raw() {
    return weights.raw().get();
  }

  /** The first few signals, descrambled. */
  public DMatrixRMaj examples() {
    return Matrices.timesTranspose(signals.examples(), p());
  }
}
