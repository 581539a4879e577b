package org.descrambler.keras.internal.hdf5;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.descrambler.support.NumberType;

/** The content of a dataset or attribute. An empty shape is a scalar. */
public sealed interface H5Value {
  long[] shape();

  /** Numbers, in the bytes that the file has. */
  record Numbers(NumberType type, long[] shape, byte[] bytes) implements H5Value {
    public static Numbers of(NumberType type, long[] shape, double[] values) {
      ByteBuffer bytes =
          ByteBuffer.allocate(Math.multiplyExact(values.length, type.bytes())).order(type.order());
      for (double value : values) {
        if (type.bytes() == 8) bytes.putDouble(value);
        else bytes.putFloat((float) value);
      }
      return new Numbers(type, shape, bytes.array());
    }

    public double[] values() {
      double[] values = new double[bytes.length / type.bytes()];
      type.decode(ByteBuffer.wrap(bytes), values, 0);
      return values;
    }

    /** Whether {@link #of} can write this type. */
    public boolean isSingleOrDouble() {
      return type.kind() == 'f' && (type.bytes() == 4 || type.bytes() == 8);
    }
  }

  /** Strings. Old versions of Keras depend on how they are stored, so that is kept. */
  record Text(List<String> strings, long[] shape, boolean variableLength, boolean utf8)
      implements H5Value {
    /** The bytes that each takes where their length is fixed. */
    int width() {
      return Math.max(1, longest(strings));
    }

    static int longest(List<String> strings) {
      return strings.stream()
          .mapToInt(string -> string.getBytes(StandardCharsets.UTF_8).length)
          .max()
          .orElse(0);
    }
  }
}
