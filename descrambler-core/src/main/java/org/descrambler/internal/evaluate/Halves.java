package org.descrambler.internal.evaluate;

/** Splits samples in two, to see whether a measurement repeats. */
public final class Halves {
  private Halves() {}

  /**
   * The half, 0 or 1, of the sample at this place. The Thue-Morse sequence parts neither sorted nor
   * alternating classes.
   */
  public static int of(int place) {
    return Integer.bitCount(place) % 2;
  }
}
