package org.descrambler.data.internal;

import java.io.Closeable;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.descrambler.support.NumberType;
import org.jspecify.annotations.Nullable;

/** One temporary file that holds any number of arrays, as float64. */
public final class ArraySpool implements Closeable {
  private static final int BLOCK_VALUES = 1 << 13;

  private final ByteBuffer block =
      ByteBuffer.allocate(8 * BLOCK_VALUES).order(NumberType.DOUBLE.order());
  private @Nullable FileChannel file;
  private long written;
  private long start;

  /** Adds a value to the array that is being written. */
  public void add(double value) {
    if (!block.putDouble(value).hasRemaining()) flush();
  }

  /** Ends the array that is being written. */
  public StoredArray finish(String label, long[] shape, ArrayFormat format) {
    FileChannel channel = flush();
    long offset = written - 8 * Tensor.size(shape);
    if (offset < start) throw new IllegalStateException(label + " has fewer values than its shape");
    start = written;
    return new RawArray(label, channel, offset, NumberType.DOUBLE, shape, format);
  }

  /** A copy that needs the array's file no longer. */
  public StoredArray copy(StoredArray array) {
    long[] shape = array.shape();
    long rows = shape.length == 0 ? 1 : shape[0];
    long size = Tensor.size(shape);
    int step = (int) Math.max(1, BLOCK_VALUES * rows / Math.max(1, size));
    return ReadErrors.reading(
        array.label(),
        () -> {
          for (long first = 0; first < rows && size > 0; first += step)
            for (double value : array.block(false, first, (int) Math.min(step, rows - first)))
              add(value);
          return finish(array.label(), shape, array.format());
        });
  }

  /** Arrays of one shape as the samples of one; a single array stays as it is. */
  public StoredArray stack(String label, int count, IntFunction<StoredArray> part) {
    if (count == 1) return part.apply(0);
    long[] shape = Shapes.squeeze(part.apply(0).logicalShape());
    for (int i = 0; i < count; i++) {
      StoredArray each = part.apply(i);
      if (!Arrays.equals(Shapes.squeeze(each.logicalShape()), shape))
        throw new InputException(
            "%s holds arrays of different sizes: the first is %s, and number %s is %s. Give all samples one size.",
            label,
            Shapes.describe(part.apply(0).logicalShape()),
            i + 1,
            Shapes.describe(each.logicalShape()));
      for (double value : each.readAll().toDoubles()) add(value);
    }
    return finish(label, Shapes.stacked(count, shape), ArrayFormat.of(ArrayFormat.Layout.STACK));
  }

  private FileChannel flush() {
    if (file == null) file = Spool.create();
    written += block.flip().remaining();
    Spool.append(file, block);
    block.clear();
    return file;
  }

  @Override
  public void close() {
    if (file != null) Spool.release(file);
  }
}
