package org.descrambler.report.internal;

import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;

/** A curve. One without a name stays out of the legend. */
public record Series(String name, double[] x, double[] y, int colour, boolean dashed) {
  /** Values at first, first + 1, and so on. */
  static Series indexed(String name, int first, double[] y, int colour, boolean dashed) {
    return new Series(
        name,
        IntStream.range(first, first + y.length).asDoubleStream().toArray(),
        y,
        colour,
        dashed);
  }

  /** At most about that many points: the lowest and the highest of each run, so peaks survive. */
  Series thinned(int points) {
    if (y.length <= points) return this;
    int run = 2 * y.length / points + 1;
    int[] kept =
        IntStream.range(0, (y.length + run - 1) / run)
            .flatMap(
                block -> {
                  int low = block * run;
                  int high = low;
                  for (int i = low; i < Math.min(y.length, (block + 1) * run); i++) {
                    if (y[i] < y[low]) low = i;
                    if (y[i] > y[high]) high = i;
                  }
                  return IntStream.of(Math.min(low, high), Math.max(low, high));
                })
            .toArray();
    return new Series(name, Matrices.pick(x, kept), Matrices.pick(y, kept), colour, dashed);
  }
}
