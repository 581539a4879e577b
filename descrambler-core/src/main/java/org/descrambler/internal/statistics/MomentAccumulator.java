package org.descrambler.internal.statistics;

import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * Streams signals into moments, in float64. Products are taken about the mean of the first rows, so
 * that a large offset does not swamp the weak components.
 */
public final class MomentAccumulator implements Accumulator {
  private static final int BLOCK_ELEMENTS = 1 << 20;

  private final int width;
  private final LinearAlgebra.Scatter scatter;
  private final double[] shift;
  private final double[] sum;
  private final double[] row;
  private double[] block = new double[0];
  private long count;

  public MomentAccumulator(int width) {
    this.width = width;
    scatter = Backends.algebra().scatter(width);
    shift = new double[width];
    sum = new double[width];
    row = new double[width];
  }

  @Override
  public void add(SampleRows rows) {
    add(rows.signals());
  }

  /** Adds a rows x width tensor. */
  public void add(Tensor signals) {
    int step = Math.min(signals.rows(), Math.max(256, BLOCK_ELEMENTS / width));
    if (block.length < step * width) block = new double[step * width];
    for (int first = 0; first < signals.rows(); first += step) {
      int rows = Math.min(step, signals.rows() - first);
      if (count == 0) {
        signals.copyTo(first * width, block, rows * width);
        for (int i = 0; i < rows * width; i++) shift[i % width] += block[i];
        for (int j = 0; j < width; j++) shift[j] /= rows;
      }
      for (int i = 0; i < rows; i++) {
        signals.copyTo((first + i) * width, row, width);
        centre(row, shift, sum);
        System.arraycopy(row, 0, block, i * width, width);
      }
      scatter.add(block, rows);
      count += rows;
    }
  }

  /** One index into all three arrays lets the JIT use vector instructions. */
  static void centre(double[] row, double[] shift, double[] sum) {
    for (int j = 0; j < row.length; j++) {
      double value = row[j] - shift[j];
      row[j] = value;
      sum[j] += value;
    }
  }

  @Override
  public boolean finite() {
    return Matrices.finite(sum);
  }

  @Override
  public SignalMoments moments() {
    if (count == 0) return SignalMoments.empty(width);
    double n = (double) count;
    DMatrixRMaj centred = scatter.sum();
    Matrices.addOuter(centred, -1 / n, sum, sum);
    return new SignalMoments(count, Vectors.of(width, j -> shift[j] + sum[j] / n), centred);
  }

  @Override
  public void close() {
    scatter.close();
  }
}
