package org.descrambler.internal.axes;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** How the columns of some samples correlate, by the distance between them. */
final class LagCorrelation {
  private static final int SHORTEST = 8;
  private static final int SMALLEST_SIDE = 6;
  private static final int PAIRS = 2000;

  /** In standard errors; chance reaches it about once in 30,000 times. */
  private static final double BEYOND_CHANCE = 4;

  /** Each column with mean 0 and length 1; empty where it is constant. */
  private final double[][] columns;

  private final int width;
  private final double usual;
  private final double scatter;

  LagCorrelation(DMatrixRMaj samples) {
    width = samples.numCols;
    DMatrixRMaj turned = Matrices.transpose(samples);
    columns =
        IntStream.range(0, width)
            .mapToObj(j -> Matrices.standardised(Matrices.row(turned, j)))
            .toArray(double[][]::new);
    SplittableRandom random = new SplittableRandom(0);
    double[] any =
        DoubleStream.generate(() -> correlation(random.nextInt(width), random.nextInt(width)))
            .limit(PAIRS)
            .filter(Double::isFinite)
            .toArray();
    usual = Arrays.stream(any).average().orElse(0);
    scatter = Math.sqrt(Arrays.stream(any).map(r -> (r - usual) * (r - usual)).average().orElse(1));
  }

  private double correlation(int i, int j) {
    return i == j || columns[i].length == 0 || columns[j].length == 0
        ? Double.NaN
        : Matrices.dot(columns[i], columns[j]);
  }

  /**
   * How much more columns this far apart correlate than any two, as a share of what is possible; 0
   * within chance.
   */
  private double excess(int lag) {
    DoubleSummaryStatistics near =
        IntStream.range(0, width - lag)
            .mapToDouble(j -> correlation(j, j + lag))
            .filter(Double::isFinite)
            .summaryStatistics();
    double excess = near.getAverage() - usual;
    boolean real =
        usual < 1 - 1e-9 && excess * Math.sqrt((double) near.getCount()) > BEYOND_CHANCE * scatter;
    return real ? excess / (1 - usual) : 0;
  }

  /** Whether neighbours close half of the gap between the usual correlation and 1. */
  boolean ordered() {
    return width >= SHORTEST && excess(1) >= 0.5;
  }

  /** The layout in which pixels also resemble those below them, if there is one. */
  Optional<Axis.Grid> image() {
    for (int row = SMALLEST_SIDE; row <= width / SMALLEST_SIDE; row++) {
      if (width % row != 0) continue;
      int rows = width / row;
      if (row == 3 * rows && repeats(row, 3))
        return Optional.of(new Axis.Grid(rows, rows, 3, false));
      if (rows == 3 * row && repeats(row, 1)) return Optional.of(new Axis.Grid(row, row, 3, true));
      if (Math.max(rows, row) <= 2 * Math.min(rows, row) && repeats(row, 1))
        return Optional.of(new Axis.Grid(rows, row, 1, false));
    }
    return Optional.empty();
  }

  /**
   * A pixel is about as like the one below as the one beside it. Unlike a periodic signal's, that
   * likeness fades.
   */
  private boolean repeats(int row, int pixel) {
    double below = excess(row);
    double beside = excess(pixel);
    return beside > 0
        && below > beside / 2
        && below > 2 * excess(row / 2 / pixel * pixel)
        && below > Math.max(excess(row - pixel), excess(row + pixel))
        && excess(2 * row) < 0.95 * below;
  }
}
