package org.descrambler.internal.batches;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;

/** Joins and picks samples. */
public final class Batches {
  private Batches() {}

  /** Equal for batches that can be joined. */
  public static List<Object> form(Batch batch) {
    return List.of(
        batch.normalised(),
        batch.masks().keySet(),
        batch.inputs().stream()
            .map(input -> Arrays.toString(input.rows(0, 1).shape()) + input.type())
            .toList());
  }

  /** A copy of batches of one form, one after another. */
  public static Batch joined(List<Batch> batches) {
    Batch like = batches.get(0);
    Map<Integer, Tensor> masks = new HashMap<>();
    for (Integer index : like.masks().keySet())
      masks.put(
          index,
          stacked(
              batches.stream().map(batch -> requireNonNull(batch.masks().get(index))).toList()));
    List<Tensor> inputs =
        IntStream.range(0, like.inputs().size())
            .mapToObj(i -> stacked(batches.stream().map(batch -> batch.inputs().get(i)).toList()))
            .toList();
    return new Batch(inputs, masks, like.normalised());
  }

  /** A copy of some entries of the first axis. */
  public static Tensor picked(Tensor all, int[] samples) {
    return stacked(Arrays.stream(samples).mapToObj(sample -> all.rows(sample, 1)).toList());
  }

  private static Tensor stacked(List<Tensor> parts) {
    long[] shape = parts.get(0).shape();
    shape[0] = parts.stream().mapToLong(Tensor::rows).sum();
    Tensor all = Tensor.zeros(parts.get(0).type(), shape);
    int row = 0;
    for (Tensor part : parts) {
      part.copyInto(all.rows(row, part.rows()));
      row += part.rows();
    }
    return all;
  }
}
