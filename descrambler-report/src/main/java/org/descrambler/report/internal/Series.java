package org.descrambler.report.internal;

import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;

/** A curve. One without a name stays out of the legend. */
public record Series(String name, double[] x, double[] y, int colour, Stroke stroke) {
  /** How the points are drawn. */
  public enum Stroke {
    SOLID,
    DASHED,
    DOTS,
    /** As the corners of a shaded area. */
    BAND
  }

  public Series(String name, double[] x, double[] y, int colour, boolean dashed) {
    this(name, x, y, colour, dashed ? Stroke.DASHED : Stroke.SOLID);
  }

  /** Some of the pairs, as dots in the order of x. */
  static Series dots(String name, double[] x, double[] y, int colour) {
    int[] order = Matrices.risingOrder(x);
    return new Series(name, Matrices.pick(x, order), Matrices.pick(y, order), colour, Stroke.DOTS);
  }

  /** The area between two curves. */
  static Series band(double[] x, double[] low, double[] high) {
    int count = x.length;
    IntUnaryOperator place = i -> i < count ? i : 2 * count - 1 - i;
    return new Series(
        "",
        Vectors.of(2 * count, i -> x[place.applyAsInt(i)]),
        Vectors.of(2 * count, i -> (i < count ? low : high)[place.applyAsInt(i)]),
        Palette.GREY,
        Stroke.BAND);
  }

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
    if (y.length <= points || stroke == Stroke.DOTS || stroke == Stroke.BAND) return this;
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
    return new Series(name, Matrices.pick(x, kept), Matrices.pick(y, kept), colour, stroke);
  }
}
