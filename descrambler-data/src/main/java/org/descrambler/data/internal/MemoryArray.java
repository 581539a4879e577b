package org.descrambler.data.internal;

import org.descrambler.spi.Tensor;

/** A tensor that the caller holds. */
public record MemoryArray(String label, Tensor tensor) implements StoredArray {
  @Override
  public long[] shape() {
    return tensor.shape();
  }

  @Override
  public double[] block(boolean lastAxis, long first, int count) {
    return Shapes.block(shape(), lastAxis, first, count).mapToDouble(tensor::get).toArray();
  }
}
