package org.descrambler.internal.statistics;

import static java.util.Objects.requireNonNull;

import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.spi.Reference;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Pairs each signal with its reference: that of the same step, or else the mean over the sample's
 * steps. Products are taken about the means of the first block.
 */
public final class CrossMomentAccumulator implements Accumulator {
  private static final int BLOCK_ELEMENTS = 1 << 18;

  private final Reference.Kind kind;
  private final Pooling pooling;
  private final Block references;
  private final Block signals;
  private final double[] squares;
  private final DMatrixRMaj products;
  private long count;
  private int filled;

  public CrossMomentAccumulator(Reference.Kind kind, Pooling pooling, int width) {
    this.kind = kind;
    this.pooling = pooling;
    int values = pooling.axis().size();
    int rows = Math.max(256, Math.min(512, BLOCK_ELEMENTS / (values + width)));
    references = new Block(rows, values);
    signals = new Block(rows, width);
    squares = new double[values];
    products = new DMatrixRMaj(values, width);
  }

  @Override
  public void add(SampleRows rows) {
    SignalTable reference = requireNonNull(rows.references().get(kind));
    for (int sample : rows.samples()) {
      int steps = rows.signal().steps(sample);
      double[] mean =
          reference.steps(sample) == steps ? null : pooling.apply(reference.mean(sample));
      for (int step = 0; step < steps; step++)
        add(
            mean == null ? pooling.apply(reference.row(sample, step)) : mean,
            rows.signal().row(sample, step));
    }
  }

  private void add(double[] reference, double[] signal) {
    System.arraycopy(
        reference, 0, references.rows.data, filled * reference.length, reference.length);
    System.arraycopy(signal, 0, signals.rows.data, filled * signal.length, signal.length);
    if (++filled == signals.rows.numRows) flush();
  }

  private void flush() {
    if (filled == 0) return;
    DMatrixRMaj t = references.centred(filled, count == 0);
    DMatrixRMaj s = signals.centred(filled, count == 0);
    for (int i = 0; i < filled; i++)
      for (int j = 0; j < squares.length; j++)
        squares[j] += t.unsafe_get(i, j) * t.unsafe_get(i, j);
    CommonOps_DDRM.addEquals(products, Matrices.transposeTimes(t, s));
    count += filled;
    filled = 0;
  }

  /** The signal's own moments watch it; a reference that is not finite shows in the result. */
  @Override
  public boolean finite() {
    return true;
  }

  @Override
  public CrossMoments moments() {
    flush();
    double share = 1.0 / (double) Math.max(1, count);
    DMatrixRMaj cross = products.copy();
    Matrices.addOuter(cross, -share, references.sum, signals.sum);
    double[] spread =
        Vectors.of(
            squares.length,
            j -> Math.max(0, squares[j] - share * references.sum[j] * references.sum[j]));
    return new CrossMoments(
        count,
        Matrices.combine(1, references.shift, share, references.sum),
        Matrices.combine(1, signals.shift, share, signals.sum),
        spread,
        cross);
  }

  /** A block of references or of signals, and their sum about a shift. */
  private static final class Block {
    private final DMatrixRMaj rows;
    private final double[] shift;
    private final double[] sum;

    Block(int count, int width) {
      rows = new DMatrixRMaj(count, width);
      shift = new double[width];
      sum = new double[width];
    }

    DMatrixRMaj centred(int count, boolean first) {
      int width = shift.length;
      for (int i = 0; i < count && first; i++)
        for (int j = 0; j < width; j++) shift[j] += rows.unsafe_get(i, j);
      for (int j = 0; j < width && first; j++) shift[j] /= count;
      double[] row = new double[width];
      for (int i = 0; i < count; i++) {
        System.arraycopy(rows.data, i * width, row, 0, width);
        MomentAccumulator.centre(row, shift, sum);
        System.arraycopy(row, 0, rows.data, i * width, width);
      }
      return count == rows.numRows ? rows : Matrices.rows(rows, 0, count);
    }
  }
}
