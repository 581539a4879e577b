package org.descrambler;

import java.util.Locale;

/**
 * What the dense layers of an export cost beside the original's. Other layers are unchanged.
 *
 * @param parameters the original's weights and biases
 * @param multiplications the original's, for one signal through each layer
 * @param added the entries of the fixed maps, each one more parameter and one more multiplication
 */
public record Cost(long parameters, long multiplications, long added) {
  private static final long LARGE = 1_000_000;

  /** Whether it adds over a million multiplications, and over half of the original's. */
  public boolean isLarge() {
    return added >= Math.max(LARGE, multiplications / 2);
  }

  /** One or two sentences for people. */
  @Override
  public String toString() {
    if (added == 0)
      return "The export has no more parameters or multiplications than the original.";
    String sizes =
        String.format(
            Locale.ROOT,
            "The export's dense layers have %,d parameters and %,d multiplications, where the original's have %,d and %,d.",
            parameters + added,
            multiplications + added,
            parameters,
            multiplications);
    return isLarge()
        ? sizes + " With --group permutation, where the layers allow it, nothing is added."
        : sizes;
  }
}
