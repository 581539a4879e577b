package org.descrambler.support;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * How a file stores a number.
 *
 * @param kind as in NumPy: f for float, i for signed, u for unsigned, b for boolean
 */
public record NumberType(char kind, int bytes, ByteOrder order) {
  public static final NumberType DOUBLE = new NumberType('f', 8, ByteOrder.LITTLE_ENDIAN);

  public boolean supported() {
    boolean usual = bytes == 2 || bytes == 4 || bytes == 8;
    return switch (kind) {
      case 'f' -> usual || bytes == 16;
      case 'i', 'u' -> usual || bytes == 1;
      case 'b' -> bytes == 1;
      default -> false;
    };
  }

  /** Decodes all that remains in the buffer. */
  public void decode(ByteBuffer source, double[] target, int offset) {
    ByteBuffer data = source.slice().order(order);
    int count = data.remaining() / bytes;
    if (kind == 'f' && bytes == 8) data.asDoubleBuffer().get(target, offset, count);
    else
      for (int i = 0; i < count; i++)
        target[offset + i] = kind == 'f' ? real(data, i * bytes) : integer(data, i * bytes);
  }

  private double real(ByteBuffer data, int at) {
    if (bytes == 4) return data.getFloat(at);
    if (bytes == 2) return half(data.getShort(at));
    // x86 long double: a 64-bit mantissa with an explicit leading one, then sign and exponent.
    boolean little = order.equals(ByteOrder.LITTLE_ENDIAN);
    long mantissa = data.getLong(little ? at : at + 8);
    short top = data.getShort(little ? at + 8 : at + 6);
    if (mantissa > 0 && (top & 0x7fff) != 0) return Double.NaN; // Another platform's long double.
    return (top < 0 ? -1 : 1) * Math.scalb((double) (mantissa >>> 1), (top & 0x7fff) - 16383 - 62);
  }

  /** Decodes an IEEE 754 half-precision number. */
  private static double half(short bits) {
    int exponent = (bits >> 10) & 31;
    int fraction = bits & 1023;
    if (exponent == 31 && fraction != 0) return Double.NaN;
    double mantissa = exponent == 0 ? fraction : fraction + 1024;
    double magnitude =
        exponent == 31
            ? Double.POSITIVE_INFINITY
            : Math.scalb(mantissa, Math.max(exponent, 1) - 25);
    return bits < 0 ? -magnitude : magnitude;
  }

  private double integer(ByteBuffer data, int at) {
    long value =
        switch (bytes) {
          case 1 -> data.get(at);
          case 2 -> data.getShort(at);
          case 4 -> data.getInt(at);
          default -> data.getLong(at);
        };
    if (kind == 'i' || value >= 0) return (double) value;
    // Halving with the last bit kept rounds once, as a cast would.
    return bytes == 8
        ? 2.0 * (double) (value >>> 1 | (value & 1))
        : (double) (value + (1L << (8 * bytes)));
  }
}
