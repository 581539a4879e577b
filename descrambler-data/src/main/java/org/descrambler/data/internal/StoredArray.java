package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;

/** An array as a file stores it: row-major, with blocks readable along the first or last axis. */
public interface StoredArray {
  /** Its name in messages. */
  String label();

  /** The shape in storage order. */
  long[] shape();

  default ArrayFormat format() {
    return ArrayFormat.PLAIN;
  }

  /** Whether its owner sees the axes in reverse. */
  default boolean reversed() {
    return format().layout() == ArrayFormat.Layout.COLUMN_MAJOR
        || format().layout() == ArrayFormat.Layout.MATLAB;
  }

  /** Whether the reader has already picked the columns, as it must for text. */
  default boolean columnsPicked() {
    return format().layout() == ArrayFormat.Layout.TABLE;
  }

  default ArrayMetadata metadata() {
    return format().metadata();
  }

  /**
   * The elements with index {@code first} to {@code first + count} on one axis, in storage order.
   */
  double[] block(boolean lastAxis, long first, int count) throws IOException;

  /** Copies leading rows into the buffer as they are, if they already have this type and order. */
  default boolean copyRows(long first, ElementType type, ByteBuffer target) throws IOException {
    return false;
  }

  /** The shape that its owner sees. */
  default long[] logicalShape() {
    return reversed() ? Shapes.reverse(shape()) : shape();
  }

  /** Everything, row-major in the shape that its owner sees. */
  default Tensor readAll() {
    long[] shape = shape();
    long size = Tensor.size(shape);
    if (size > Integer.MAX_VALUE - 8)
      throw new InputException(label() + " is too large to read whole. Pass a smaller array.");
    Limits.checkMemory("Reading " + label(), 16 * size);
    try {
      double[] stored =
          size == 0 ? new double[0] : block(false, 0, shape.length == 0 ? 1 : (int) shape[0]);
      if (!reversed() || size == 0) return Tensor.of(stored, logicalShape());
      return Tensor.of(
          Arrays.stream(Shapes.reversal(shape)).mapToDouble(i -> stored[i]).toArray(),
          logicalShape());
    } catch (IOException e) {
      throw ReadErrors.unreadable(label(), e);
    }
  }
}
