package org.descrambler.internal.ridges;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** Follows the crests of a matrix from row to row. */
final class Ridges {
  private static final int MOST_ROWS = 128;
  private static final int MOST_COLUMNS = 512;

  /** The standard deviation of the blur along a row, as a share of its length. */
  private static final double BLUR = 1.0 / 64;

  /** How far a crest must stand out to be followed, in its row's root mean square. */
  private static final double FAINTEST = 0.5;

  /**
   * Where a ridge crosses a row. Places are in the matrix's own rows and columns.
   *
   * @param width at half its height
   * @param height above the higher of its two valleys, in the root mean square of the unblurred row
   * @param energy the squared weight within its width
   */
  record Crest(int row, double column, double width, double height, double energy) {}

  private final DMatrixRMaj weights;
  private final int rowStep;
  private final int bin;

  Ridges(DMatrixRMaj weights) {
    this.weights = weights;
    rowStep = (weights.numRows + MOST_ROWS - 1) / MOST_ROWS;
    bin = (weights.numCols + MOST_COLUMNS - 1) / MOST_COLUMNS;
  }

  /** How many rows are looked at. */
  int rows() {
    return (weights.numRows + rowStep - 1) / rowStep;
  }

  /** The ridges of one sign. One may skip a row; the longer ones choose their next crest first. */
  List<List<Crest>> follow(int sign) {
    List<List<Crest>> ridges = new ArrayList<>();
    for (int row = 0; row < weights.numRows; row += rowStep) {
      List<Crest> free = crests(row, sign);
      ridges.sort(Comparator.comparingInt(ridge -> -ridge.size()));
      for (List<Crest> ridge : ridges)
        if (!free.isEmpty() && row - ridge.get(ridge.size() - 1).row() <= 2 * rowStep)
          extend(ridge, free);
      free.forEach(crest -> ridges.add(new ArrayList<>(List.of(crest))));
    }
    return ridges;
  }

  /** Moves the crest nearest to where the ridge is heading onto it, if they touch. */
  private void extend(List<Crest> ridge, List<Crest> free) {
    Crest last = ridge.get(ridge.size() - 1);
    Crest earlier = ridge.get(Math.max(0, ridge.size() - 4));
    double slope = (last.column() - earlier.column()) / Math.max(1, last.row() - earlier.row());
    double expected = last.column() + slope * (free.get(0).row() - last.row());
    Crest nearest =
        Collections.min(
            free, Comparator.comparingDouble(crest -> Math.abs(crest.column() - expected)));
    double reach = Math.max(nearest.width(), last.width()) / 2 + (double) weights.numCols / rows();
    if (Math.abs(nearest.column() - expected) > reach) return;
    ridge.add(nearest);
    free.remove(nearest);
  }

  /** A crest has a valley on each side, so an edge of the matrix is none. */
  private List<Crest> crests(int row, int sign) {
    double[] raw = Matrices.row(weights, row);
    double typical = Math.sqrt(Matrices.dot(raw, raw) / raw.length);
    double[] y = blurred(raw, sign);
    List<Crest> crests = new ArrayList<>();
    for (int peak = 1; peak + 1 < y.length; peak++) {
      if (y[peak] <= y[peak - 1] || y[peak] < y[peak + 1]) continue;
      double height = y[peak] - Math.max(0, Math.max(valley(y, peak, -1), valley(y, peak, 1)));
      if (height > FAINTEST * typical) crests.add(crest(row, y, peak, height, typical));
    }
    return crests;
  }

  /** The lowest point on one side, before the row rises above the peak. */
  private static double valley(double[] y, int peak, int step) {
    double lowest = y[peak];
    for (int j = peak; j >= 0 && j < y.length && y[j] <= y[peak]; j += step)
      lowest = Math.min(lowest, y[j]);
    return lowest;
  }

  /** Its place is the centre of mass of its upper half. */
  private Crest crest(int row, double[] y, int peak, double height, double typical) {
    double level = y[peak] - height / 2;
    int from = peak;
    int to = peak;
    while (y[from - 1] > level) from--;
    while (y[to + 1] > level) to++;
    double mass = 0;
    double moment = 0;
    double energy = 0;
    for (int j = from; j <= to; j++) {
      mass += y[j] - level;
      moment += j * (y[j] - level);
      energy += y[j] * y[j];
    }
    return new Crest(
        row, (moment / mass + 0.5) * bin - 0.5, (to - from + 1.0) * bin, height / typical, energy);
  }

  private double[] blurred(double[] raw, int sign) {
    double[] bins = new double[raw.length / bin];
    for (int j = 0; j < bins.length * bin; j++) bins[j / bin] += sign * raw[j] / bin;
    double deviation = BLUR * bins.length;
    int radius = (int) Math.round(4 * deviation);
    double[] kernel =
        IntStream.rangeClosed(-radius, radius)
            .mapToDouble(k -> Math.exp(-0.5 * Math.pow(k / deviation, 2)))
            .toArray();
    double total = Arrays.stream(kernel).sum();
    double[] blurred = new double[bins.length];
    for (int j = 0; j < bins.length; j++)
      for (int k = -radius; k <= radius; k++)
        blurred[j] +=
            kernel[k + radius] / total * bins[Math.max(0, Math.min(bins.length - 1, j + k))];
    return blurred;
  }
}
