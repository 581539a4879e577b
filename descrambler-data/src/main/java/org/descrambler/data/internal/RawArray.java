package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;
import org.descrambler.support.NumberType;

/** Uncompressed numbers at an offset in a file. Read in place, so that size costs no memory. */
public record RawArray(
    String label,
    FileChannel channel,
    long offset,
    NumberType type,
    long[] shape,
    ArrayFormat format)
    implements StoredArray {
  private static final int BLOCK = 1 << 16;

  /** Rows up to this long are cheaper to read whole than in parts. */
  private static final int SHORT_ROW = 64;

  @Override
  public double[] block(boolean lastAxis, long first, int count) throws IOException {
    long length = shape.length == 0 ? 1 : shape[lastAxis ? shape.length - 1 : 0];
    long rest = Tensor.size(shape) / length;
    double[] values = new double[Math.toIntExact(rest * count)];
    if (lastAxis && length <= SHORT_ROW && rest * length <= BLOCK) {
      double[] all = block(false, 0, shape.length == 0 ? 1 : (int) shape[0]);
      return Shapes.block(shape, true, first, count).mapToDouble(i -> all[i]).toArray();
    }
    ByteBuffer bytes = ByteBuffer.allocate(Math.min(BLOCK, values.length) * type.bytes());
    if (lastAxis)
      for (int i = 0; i < rest; i++) decode(i * length + first, count, bytes, values, i * count);
    else decode(first * rest, values.length, bytes, values, 0);
    return values;
  }

  private void decode(long element, int count, ByteBuffer bytes, double[] target, int at)
      throws IOException {
    for (int done = 0; done < count; done += BLOCK) {
      bytes.clear().limit(Math.min(BLOCK, count - done) * type.bytes());
      Spool.read(channel, bytes, offset + (element + done) * type.bytes());
      type.decode(bytes, target, at + done);
    }
  }

  @Override
  public boolean copyRows(long first, ElementType wanted, ByteBuffer target) throws IOException {
    char kind = wanted == ElementType.INT64 ? 'i' : 'f';
    if (!type.equals(new NumberType(kind, wanted.bytes(), ByteOrder.nativeOrder()))) return false;
    Spool.read(channel, target, offset + first * (Tensor.size(shape) / shape[0]) * type.bytes());
    return true;
  }
}
