package org.descrambler.spi;

import java.util.function.Consumer;
import org.ejml.data.DMatrixRMaj;

/** What a criterion may know of a tap with signal s. The matrices must not be changed. */
public interface TapData {
  /** d, the number of neurons. */
  int width();

  /** The d x m weights that P multiplies from the left: W at a pre tap, W_nextᵀ at a post tap. */
  DMatrixRMaj weights();

  /**
   * C = mean(s sᵀ). At a post tap with next weight w above 0 it is C/‖C‖₂ + w G/‖G‖₂, where G =
   * W_nextᵀ W_next.
   */
  DMatrixRMaj secondMoment();

  /** The same with the mean taken out of s. */
  DMatrixRMaj covariance();

  /**
   * Streams all signals, as matrices with one signal per row. May be called any number of times.
   */
  void forEachBatch(Consumer<DMatrixRMaj> action);

  /**
   * M = mean(t sᵀ), d x d, with s and the criterion's {@link Criterion#reference} t both centred. A
   * short t is padded with zeros, and a long one is reduced to d values.
   */
  default DMatrixRMaj crossMoment() {
    throw new IllegalStateException(
        "A criterion that reads the cross-moment must name a reference");
  }

  /** mean ‖t‖², for the t of {@link #crossMoment}. */
  default double referenceVariance() {
    throw new IllegalStateException(
        "A criterion that reads the cross-moment must name a reference");
  }

  LinearAlgebra algebra();
}
