package org.descrambler.internal.algebra;

import java.util.function.IntPredicate;

/** Bisection over whole numbers. */
public final class Bisection {
  private Bisection() {}

  /**
   * The least number in a range for which a test holds, if it holds for the highest and all
   * between. The test has held for any other result.
   */
  public static int least(int lowest, int highest, IntPredicate holds) {
    int low = lowest;
    int high = highest;
    while (low < high) {
      int middle = (low + high) / 2;
      if (holds.test(middle)) high = middle;
      else low = middle + 1;
    }
    return high;
  }
}
