package org.descrambler.internal.statistics;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.function.Consumer;
import org.descrambler.data.internal.Spool;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** Signals kept in a temporary file, for criteria that must see each one at every step. */
public final class SignalSpool implements AutoCloseable {
  private static final int BLOCK_ELEMENTS = 1 << 17;

  private final int width;
  private final FileChannel file;
  private long rows;

  public SignalSpool(int width) {
    this.width = width;
    file = Spool.create();
  }

  public void add(Tensor signals) {
    ByteBuffer bytes = ByteBuffer.allocate(8 * signals.size()).order(ByteOrder.nativeOrder());
    bytes.asDoubleBuffer().put(signals.toDoubles());
    Spool.append(file, bytes);
    rows += signals.rows();
  }

  public void forEach(Consumer<DMatrixRMaj> action) {
    int step = (int) Math.min(rows, Math.max(1, BLOCK_ELEMENTS / width));
    ByteBuffer bytes = ByteBuffer.allocate(8 * step * width).order(ByteOrder.nativeOrder());
    for (long first = 0; first < rows; first += step) {
      DMatrixRMaj batch = new DMatrixRMaj((int) Math.min(step, rows - first), width);
      try {
        Spool.read(file, bytes.clear().limit(8 * batch.data.length), 8 * first * width)
            .asDoubleBuffer()
            .get(batch.data);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      action.accept(batch);
    }
  }

  @Override
  public void close() {
    Spool.release(file);
  }
}
