package org.descrambler.internal.batches;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;

/** Leaves out the padded steps of sequences. A batch's first mask counts. */
public final class Masks {
  private Masks() {}

  /** Whether some step is masked out. */
  public static boolean isPadded(Batch batch) {
    return batch.masks().values().stream()
        .anyMatch(mask -> IntStream.range(0, mask.size()).anyMatch(i -> mask.get(i) == 0));
  }

  /**
   * Whether a tensor has the batch's samples along its first axis, then the mask's steps, and then
   * values.
   */
  public static boolean hasSteps(Tensor tensor, Batch batch) {
    Tensor mask = batch.masks().get(0);
    long[] axes = Arrays.stream(tensor.shape()).skip(1).dropWhile(length -> length == 1).toArray();
    return mask != null
        && tensor.rows() == batch.rows()
        && axes.length > 1
        && axes[0] * batch.rows() == mask.size();
  }

  /**
   * Of a tensor that {@link #hasSteps has steps}, a row for each one that counts. Any other stays
   * as it is.
   */
  public static Tensor realSteps(Tensor tensor, Batch batch) {
    if (!hasSteps(tensor, batch)) return tensor;
    int steps = requireNonNull(batch.masks().get(0)).size();
    return realRows(tensor.reshape(steps, tensor.size() / steps), batch);
  }

  /** Of a table with a row for each step, those that count. Any other stays as it is. */
  public static Tensor realRows(Tensor table, Batch batch) {
    Tensor mask = batch.masks().get(0);
    if (mask == null || mask.size() != table.rows()) return table;
    return table.rows(
        IntStream.range(0, mask.size()).filter(step -> mask.get(step) != 0).toArray());
  }

  /** Of a class label for each step, those that count. Padding may hold any label, such as -100. */
  public static Tensor realLabels(LabelledBatch some) {
    Tensor labels = some.requireTargets();
    return realRows(labels.reshape(labels.size(), 1), some.batch());
  }
}
