package org.descrambler.internal.shapley;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ScalarOutput;

/**
 * One explained number, as plain values that can be kept on disk.
 *
 * @param output its index among the {@link ScalarOutput}s
 * @param cells for each player, the row's value or the mean of its block
 */
public record Attribution(long row, int output, double value, Shares shares, double[] cells) {
  private static final int LEADING = 4;

  /** Whether the model gave a finite output on every mixture. */
  public boolean isFinite() {
    return Double.isFinite(value + shares.base() + Vectors.sum(shares.amounts()));
  }

  double[] packed() {
    return Stream.of(
            new double[] {(double) row, output, value, shares.base()},
            shares.amounts(),
            shares.errors(),
            cells)
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  static Attribution unpacked(double[] packed) {
    int players = (packed.length - LEADING) / 3;
    IntFunction<double[]> part =
        k -> Arrays.copyOfRange(packed, LEADING + k * players, LEADING + (k + 1) * players);
    return new Attribution(
        (long) packed[0],
        (int) packed[1],
        packed[2],
        new Shares(packed[3], part.apply(0), part.apply(1)),
        part.apply(2));
  }
}
