package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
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

  /** The shape with a new axis at this place. */
  long[] shapeWithAxis(int place, long length) {
    return IntStream.rangeClosed(0, rank())
        .mapToLong(i -> i == place ? length : shape[i < place ? i : i - 1])
        .toArray();
  }

  /** The shape without these axes, or with a length of 1 in their place. */
  long[] reducedShape(boolean keepAxes, long... axes) {
    IntPredicate reduced = axis -> Arrays.stream(axes).anyMatch(own -> own == axis);
    return IntStream.range(0, rank())
        .filter(axis -> keepAxes || !reduced.test(axis))
        .mapToLong(axis -> reduced.test(axis) ? 1 : shape[axis])
        .toArray();
  }

  int axis(long index) {
    return (int) (index < 0 ? index + shape.length : index);
  }
}
