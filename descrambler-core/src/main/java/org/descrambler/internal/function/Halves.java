package org.descrambler.internal.function;

import java.util.stream.IntStream;

/**
 * Splits samples in two, to see whether a measurement repeats. The Thue-Morse sequence parts
 * neither sorted nor alternating classes.
 */
public final class Halves {
  private Halves() {}

  /** The half, 0 or 1, of the sample at this place. */
  public static int of(int place) {
    return Integer.bitCount(place) % 2;
  }

  /** The places in one half of so many samples. */
  public static int[] places(int count, int half) {
    return IntStream.range(0, count).filter(place -> of(place) == half).toArray();
  }
}
