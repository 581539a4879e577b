package org.descrambler.internal.solve;

import org.descrambler.Control;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.plan.Site;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What solving gives at one tap. Weights are outputs x inputs.
 *
 * @param control null if it was not wanted, or cannot be derived from the moments
 */
public record Solved(
    Site site,
    Solution solution,
    Picture weights,
    Signals signals,
    @Nullable Shuffled control,
    @Nullable Validation validation) {
  /** The weights before and after the rotation. */
  public record Picture(DMatrixRMaj raw, DMatrixRMaj descrambled) {}

  /** How many signals were gathered, and the first few, one per row. */
  public record Signals(long count, DMatrixRMaj examples) {}

  /** The control's numbers and its descrambled weights. */
  public record Shuffled(Control numbers, DMatrixRMaj weights) {}

  public Tap tap() {
    return site.tap();
  }

  public DMatrixRMaj p() {
    return solution.p();
  }

  /** The first few signals, descrambled. */
  public DMatrixRMaj examples() {
    return Backends.algebra().multiply(signals.examples(), false, p(), true);
  }
}
