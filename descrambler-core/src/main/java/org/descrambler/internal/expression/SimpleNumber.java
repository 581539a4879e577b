package org.descrambler.internal.expression;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** An exact coefficient: a small fraction, perhaps times or over π. */
public record SimpleNumber(int numerator, int denominator, int powerOfPi) {
  private static final int LARGEST = 4;
  private static final NavigableMap<Double, SimpleNumber> ALL = all();

  private static NavigableMap<Double, SimpleNumber> all() {
    NavigableMap<Double, SimpleNumber> all = new TreeMap<>();
    for (int above = 1; above <= LARGEST; above++)
      for (int below = 1; below <= LARGEST; below++) {
        if (BigInteger.valueOf(above).gcd(BigInteger.valueOf(below)).intValue() > 1) continue;
        for (int power = -1; power <= 1; power++) {
          SimpleNumber number = new SimpleNumber(above, below, power);
          all.put(number.value(), number);
        }
      }
    return all;
  }

  public double value() {
    return numerator * Math.pow(Math.PI, powerOfPi) / denominator;
  }

  /** The nearest to a number's magnitude. */
  public static SimpleNumber nearest(double value) {
    double size = Math.abs(value);
    Map.Entry<Double, SimpleNumber> below = ALL.floorEntry(size);
    Map.Entry<Double, SimpleNumber> above = ALL.ceilingEntry(size);
    if (below == null) return requireNonNull(above).getValue();
    boolean lower = above == null || size - below.getKey() < above.getKey() - size;
    return requireNonNull(lower ? below : above).getValue();
  }

  /** The one that a number's magnitude equals, but for rounding. */
  public static Optional<SimpleNumber> of(double value) {
    SimpleNumber nearest = nearest(value);
    boolean same = Math.abs(nearest.value() - Math.abs(value)) < 1e-12;
    return same ? Optional.of(nearest) : Optional.empty();
  }
}
