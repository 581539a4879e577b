package org.descrambler.internal.evaluate;

/** How many samples a measurement can afford. Costs are in multiplications. */
public final class RunBudget {
  /** What one measurement takes at most, unless even the fewest samples cost more. */
  public static final double LARGEST = 3e11;

  static final int FEWEST_SAMPLES = 8;

  /** What it takes if the model is cheap. */
  private static final double USUAL = 6e9;

  private RunBudget() {}

  /**
   * Takes the cost of one sample, and the number of samples that are worth more than the usual
   * budget.
   */
  public static int samples(double each, int wanted) {
    return (int) Math.max(FEWEST_SAMPLES, Math.max(USUAL / each, Math.min(wanted, LARGEST / each)));
  }
}
