package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.spi.Reference;
import org.ejml.data.DMatrixRMaj;

/**
 * Pairs each signal with its reference: that of the same step, or else the mean over the sample's
 * steps.
 */
final class CrossTally implements Tally {
  private static final int BLOCK_ELEMENTS = 1 << 19;
  private final Reference.Kind kind;
  private final Pooling pooling;
  private final DMatrixRMaj references;
  private final DMatrixRMaj signals;
  private CrossMoments sum;
  private int filled;

  CrossTally(Reference.Kind kind, Pooling pooling, int width) {
    this.kind = kind;
    this.pooling = pooling;
    int values = pooling.axis().size();
    int rows = Math.max(32, Math.min(512, BLOCK_ELEMENTS / (values + width)));
    references = new DMatrixRMaj(rows, values);
    signals = new DMatrixRMaj(rows, width);
    sum =
        new CrossMoments(
            0,
            new double[values],
            new double[width],
            new double[values],
            new DMatrixRMaj(values, width));
  }

  @Override
  public void add(Rows rows) {
    Table reference = requireNonNull(rows.references().get(kind));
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
    System.arraycopy(reference, 0, references.data, filled * reference.length, reference.length);
    System.arraycopy(signal, 0, signals.data, filled * signal.length, signal.length);
    if (++filled == signals.numRows) flush();
  }

  private void flush() {
    if (filled > 0)
      sum =
          sum.merge(
              CrossMoments.of(
                  Matrices.rows(references, 0, filled), Matrices.rows(signals, 0, filled)));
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
    return sum;
  }
}
