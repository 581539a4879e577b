package org.descrambler.data.internal;

import org.descrambler.spi.Tensor;

/** A tensor that the caller holds. */
public record MemoryArray(String label, Tensor tensor, ArrayFormat format) implements StoredArray {
  public MemoryArray(String label, Tensor tensor) {
    this(label, tensor, ArrayFormat.PLAIN);
  }

  @Override
  public long[] shape() {
    return tensor.shape();
  }

  @Override
  public double[] block(boolean lastAxis, long first, int count) {
    return Shapes.block(shape(), lastAxis, first, count).mapToDouble(tensor::get).toArray();
  }
}
