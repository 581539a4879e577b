package org.descrambler.spi;

/** The type of a tensor's elements. Adapters convert {@link #INT64} to narrower integer types. */
public enum ElementType {
  FLOAT32(4),
  FLOAT64(8),
  INT64(8);

  private final int bytes;

  ElementType(int bytes) {
    this.bytes = bytes;
  }

  /** The size of one element. */
  public int bytes() {
    return bytes;
  }
}
