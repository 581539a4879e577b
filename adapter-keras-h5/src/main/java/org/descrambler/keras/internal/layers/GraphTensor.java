package org.descrambler.keras.internal.layers;

import org.jspecify.annotations.Nullable;

/**
 * A tensor of the translated graph.
 *
 * @param shape with the batch axis; -1 where a length is free
 * @param mask samples x steps, 1 where a step counts; null if nothing is masked
 */
public record GraphTensor(String name, long[] shape, @Nullable String mask) {
  public int rank() {
    return shape.length;
  }

  public long last() {
    return shape[shape.length - 1];
  }

  /** Whether it has the samples along its first axis; a constant has not. */
  public boolean hasSamples() {
    return shape.length > 0 && shape[0] < 0;
  }

  public GraphTensor masked(@Nullable String other) {
    return new GraphTensor(name, shape, other);
  }

  /** Another tensor with this shape and mask. */
  GraphTensor renamed(String other) {
    return new GraphTensor(other, shape, mask);
  }

  /** Another tensor that differs in the length of its last axis. */
  GraphTensor resized(String other, long width) {
    long[] changed = shape.clone();
    changed[changed.length - 1] = width;
    return new GraphTensor(other, changed, mask);
  }

  int axis(long index) {
    return (int) (index < 0 ? index + shape.length : index);
  }
}
