package org.descrambler;

import java.util.Locale;

/**
 * Whether a tap's weights could be random. They are compared with draws of two kinds: each column
 * shuffled on its own, and the inputs rotated at random.
 *
 * @param pValue the larger of the two p-values; 0.05 is the least that 19 draws can give
 * @param rotated false if the layer's input is white, so that only the shuffles were drawn
 */
public record Significance(double pValue, boolean rotated) {
  /** {@link Control.Verdict#DIFFERENT} at 0.05 or less. */
  public Control.Verdict verdict() {
    return pValue <= 0.05 ? Control.Verdict.DIFFERENT : Control.Verdict.NO_DIFFERENT;
  }

  @Override
  public String toString() {
    String claim =
        verdict() == Control.Verdict.DIFFERENT
            ? "the weights are not random"
            : "the test against chance does not tell the weights from random ones";
    return String.format(
        Locale.ROOT,
        "%s (p = %.2f%s)",
        claim,
        pValue,
        rotated ? "" : ", against shuffles alone, as its input is white");
  }
}
