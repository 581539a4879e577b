package org.descrambler.internal.algebra;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;
import org.descrambler.data.internal.Spool;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Where a run keeps what it has found: in the heap; or, for more layers than that holds, in a
 * temporary file that goes when the store is collected. Thread-safe.
 */
public final class SpillStore {
  private static final int BLOCK_VALUES = 1 << 16;

  /** How many things that were last made or read stay in the heap. About what two taps use. */
  private static final int RECENT = 16;

  private final boolean onDisk;
  private final Deque<Object> recent = new ArrayDeque<>();
  private @Nullable FileChannel file;
  private long end;

  public SpillStore(boolean onDisk) {
    this.onDisk = onDisk;
  }

  /** Keeps a matrix, which must not be changed afterwards. */
  public Supplier<DMatrixRMaj> put(DMatrixRMaj matrix) {
    if (!onDisk) return () -> matrix;
    int rows = matrix.numRows;
    int columns = matrix.numCols;
    Supplier<double[]> values = write(matrix.data, rows * columns);
    return memo(() -> DMatrixRMaj.wrap(rows, columns, values.get()));
  }

  /** A value that is made on first use; on disk, again whenever it was let go of. */
  public <T> Supplier<T> memo(Supplier<T> source) {
    if (!onDisk) return new Lazy<>(source);
    return new Supplier<>() {
      private WeakReference<T> held = new WeakReference<>(null);

      @Override
      public synchronized T get() {
        T value = held.get();
        if (value == null) {
          value = source.get();
          held = new WeakReference<>(value);
        }
        touch(value);
        return value;
      }
    };
  }

  private synchronized void touch(Object value) {
    recent.removeIf(other -> other == value);
    recent.addLast(value);
    if (recent.size() > RECENT) recent.removeFirst();
  }

  private synchronized Supplier<double[]> write(double[] values, int count) {
    if (file == null) file = Spool.create();
    FileChannel channel = file;
    long start = end;
    ByteBuffer block = block();
    for (int first = 0; first < count; first += BLOCK_VALUES) {
      int some = Math.min(BLOCK_VALUES, count - first);
      block.clear().asDoubleBuffer().put(values, first, some);
      Spool.append(channel, block.limit(8 * some));
    }
    end += 8L * count;
    return () -> read(channel, start, count);
  }

  private static double[] read(FileChannel channel, long start, int count) {
    double[] values = new double[count];
    ByteBuffer block = block();
    try {
      for (int first = 0; first < count; first += BLOCK_VALUES) {
        int some = Math.min(BLOCK_VALUES, count - first);
        Spool.read(channel, block.clear().limit(8 * some), start + 8L * first)
            .asDoubleBuffer()
            .get(values, first, some);
      }
      return values;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static ByteBuffer block() {
    return ByteBuffer.allocate(8 * BLOCK_VALUES).order(ByteOrder.nativeOrder());
  }
}
