package org.descrambler.data.internal;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.spi.Input;
import org.descrambler.spi.Tensor;

/** Arithmetic on shapes. */
public final class Shapes {
  private Shapes() {}

  public static long[] reverse(long[] shape) {
    return IntStream.range(0, shape.length).mapToLong(i -> shape[shape.length - 1 - i]).toArray();
  }

  /** For each row-major index of the array with its axes reversed, the index in storage. */
  static int[] reversal(long[] stored) {
    int[] indices = new int[Math.toIntExact(Tensor.size(stored))];
    for (int i = 0; i < indices.length; i++) {
      long rest = i;
      long index = 0;
      for (long length : stored) {
        index = index * length + rest % length;
        rest /= length;
      }
      indices[i] = (int) index;
    }
    return indices;
  }

  /** The storage indices that {@link StoredArray#block} returns, for an array held in memory. */
  public static IntStream block(long[] shape, boolean lastAxis, long first, int count) {
    int length = shape.length == 0 ? 1 : (int) shape[lastAxis ? shape.length - 1 : 0];
    int rest = (int) (Tensor.size(shape) / length);
    int start = (int) first;
    return lastAxis
        ? IntStream.range(0, rest * count).map(i -> i / count * length + start + i % count)
        : IntStream.range(start * rest, (start + count) * rest);
  }

  /**
   * The shape in which the input takes a sample of the given shape, if it does. A flat sample is
   * reshaped, and axes of length 1 are ignored; a sample whose axes are in another order is not.
   */
  public static Optional<long[]> fit(long[] sample, Input input) {
    long[] wanted = input.shape().stream().mapToLong(n -> n).toArray();
    if (matches(sample, wanted)) return Optional.of(sample);
    long[] given = squeeze(sample);
    if (matches(given, squeeze(wanted))) {
      int next = 0;
      for (int i = 0; i < wanted.length; i++) if (wanted[i] != 1) wanted[i] = given[next++];
      return Optional.of(wanted);
    }
    long size = Tensor.size(sample);
    long fixed = Tensor.size(Arrays.stream(wanted).filter(n -> n != Input.FREE).toArray());
    long free = Arrays.stream(wanted).filter(n -> n == Input.FREE).count();
    if (free == 0)
      return size == fixed && (given.length <= 1 || squeeze(wanted).length <= 1)
          ? Optional.of(wanted)
          : Optional.empty();
    if (given.length > 1 || size % fixed != 0) return Optional.empty();
    if (free == 1)
      return Optional.of(
          Arrays.stream(wanted).map(n -> n == Input.FREE ? size / fixed : n).toArray());
    // A flat image of free height and width has the typical shape, or else is square.
    long side = Math.round(Math.sqrt((double) size / (double) fixed));
    return Stream.of(
            input.typicalShape().stream().mapToLong(n -> n).toArray(),
            Arrays.stream(wanted).map(n -> n == Input.FREE ? side : n).toArray())
        .filter(shape -> Tensor.size(shape) == size)
        .findFirst();
  }

  public static String describe(long[] shape) {
    return Arrays.stream(shape).mapToObj(Long::toString).collect(Collectors.joining(" x "));
  }

  /** Without the axes of length 1. */
  public static long[] squeeze(long[] shape) {
    return Arrays.stream(shape).filter(n -> n != 1).toArray();
  }

  private static boolean matches(long[] given, long[] wanted) {
    return given.length == wanted.length
        && IntStream.range(0, given.length)
            .allMatch(i -> wanted[i] == Input.FREE || wanted[i] == given[i]);
  }

  /** How many values the input takes, or 0 if it has a free axis. */
  public static long width(Input input) {
    return input.shape().contains(Input.FREE)
        ? 0
        : input.shape().stream().reduce(1L, Math::multiplyExact);
  }

  /** The shape of that many samples. */
  public static long[] stacked(long count, long[] sample) {
    return LongStream.concat(LongStream.of(count), Arrays.stream(sample)).toArray();
  }

  /** The shape that {@link ArraySpool#stack} gives that many arrays. */
  public static long[] ofStack(long count, long[] each) {
    return count == 1 ? each : stacked(count, squeeze(each));
  }
}
