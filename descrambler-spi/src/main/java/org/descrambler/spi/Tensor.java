package org.descrambler.spi;

import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;

/** A dense array in row-major order. It is a view: nothing is copied unless a method says so. */
public final class Tensor {
  private final Buffer data;
  private final long[] shape;

  private Tensor(Buffer data, long[] shape) {
    if (size(shape) != data.remaining()) {
      throw new IllegalArgumentException(
          data.remaining() + " values do not fill the shape " + Arrays.toString(shape));
    }
    this.data = data;
    this.shape = shape.clone();
  }

  public static Tensor of(float[] values, long... shape) {
    return of(FloatBuffer.wrap(values), shape);
  }

  public static Tensor of(double[] values, long... shape) {
    return of(DoubleBuffer.wrap(values), shape);
  }

  public static Tensor of(long[] values, long... shape) {
    return of(LongBuffer.wrap(values), shape);
  }

  /** Views what remains of a float, double or long buffer. */
  public static Tensor of(Buffer values, long... shape) {
    if (!(values instanceof FloatBuffer
        || values instanceof DoubleBuffer
        || values instanceof LongBuffer)) {
      throw new IllegalArgumentException("A tensor holds floats, doubles or longs");
    }
    return new Tensor(values.slice(), shape);
  }

  /** Views what remains of the bytes, in their own byte order. */
  public static Tensor of(ByteBuffer bytes, ElementType type, long... shape) {
    return new Tensor(
        switch (type) {
          case FLOAT32 -> bytes.asFloatBuffer();
          case FLOAT64 -> bytes.asDoubleBuffer();
          case INT64 -> bytes.asLongBuffer();
        },
        shape);
  }

  /** A new tensor of zeros. */
  public static Tensor zeros(ElementType type, long... shape) {
    int size = Math.toIntExact(size(shape));
    return switch (type) {
      case FLOAT32 -> of(new float[size], shape);
      case FLOAT64 -> of(new double[size], shape);
      case INT64 -> of(new long[size], shape);
    };
  }

  /** The number of elements in a shape. */
  public static long size(long[] shape) {
    long size = 1;
    for (long length : shape) size = Math.multiplyExact(size, length);
    return size;
  }

  public int size() {
    return data.limit();
  }

  public ElementType type() {
    if (data instanceof FloatBuffer) return ElementType.FLOAT32;
    return data instanceof DoubleBuffer ? ElementType.FLOAT64 : ElementType.INT64;
  }

  public long[] shape() {
    return shape.clone();
  }

  /** The length of the first axis. */
  public int rows() {
    return shape.length == 0 ? 1 : (int) shape[0];
  }

  /** A view of some entries of the first axis. */
  public Tensor rows(int first, int count) {
    int stride = size() / Math.max(1, rows());
    long[] part = shape();
    part[0] = count;
    return new Tensor(data.slice(first * stride, count * stride), part);
  }

  /** A copy of these entries of the first axis, in this order. */
  public Tensor rows(int[] indices) {
    long[] part = shape();
    part[0] = indices.length;
    Tensor picked = zeros(type(), part);
    for (int i = 0; i < indices.length; i++) rows(indices[i], 1).copyInto(picked.rows(i, 1));
    return picked;
  }

  /** The elements, as a float, double or long buffer with its own position. */
  public Buffer buffer() {
    return data.duplicate();
  }

  public Tensor reshape(long... newShape) {
    return new Tensor(data, newShape);
  }

  public double get(int index) {
    if (data instanceof FloatBuffer floats) return floats.get(index);
    return data instanceof DoubleBuffer doubles
        ? doubles.get(index)
        : (double) ((LongBuffer) data).get(index);
  }

  public void set(int index, double value) {
    if (data instanceof FloatBuffer floats) floats.put(index, (float) value);
    else if (data instanceof DoubleBuffer doubles) doubles.put(index, value);
    else ((LongBuffer) data).put(index, (long) value);
  }

  /** Widens {@code count} elements, from index {@code first} on, into the start of the target. */
  public void copyTo(int first, double[] target, int count) {
    if (data instanceof DoubleBuffer doubles) {
      doubles.get(first, target, 0, count);
    } else if (data instanceof FloatBuffer floats && floats.hasArray()) {
      float[] array = floats.array();
      int start = floats.arrayOffset() + first;
      for (int i = 0; i < count; i++) target[i] = array[start + i];
    } else {
      for (int i = 0; i < count; i++) target[i] = get(first + i);
    }
  }

  /** A copy of all elements. */
  public double[] toDoubles() {
    double[] values = new double[size()];
    copyTo(0, values, values.length);
    return values;
  }

  /** A copy on the heap. */
  public Tensor copy() {
    return copy(type());
  }

  /** A copy on the heap, in the given type. */
  public Tensor copy(ElementType type) {
    return copyInto(zeros(type, shape));
  }

  /** Copies the elements into a tensor of the same size and any type, and returns that. */
  public Tensor copyInto(Tensor copy) {
    if (data instanceof LongBuffer from && copy.data instanceof LongBuffer to)
      to.put(0, from, 0, size());
    else if (data instanceof FloatBuffer from && copy.data instanceof FloatBuffer to)
      to.put(0, from, 0, size());
    else for (int i = 0; i < size(); i++) copy.set(i, get(i));
    return copy;
  }
}
