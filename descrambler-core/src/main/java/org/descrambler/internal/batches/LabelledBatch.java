package org.descrambler.internal.batches;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** A batch, with its targets if the pass reads them. */
public record LabelledBatch(Batch batch, @Nullable Tensor targets) {
  /** A view of some samples of a batch. */
  public static Batch part(Batch batch, int first, int count) {
    return new LabelledBatch(batch, null).rows(first, count).batch();
  }

  public static List<LabelledBatch> unlabelled(List<Batch> batches) {
    return batches.stream().map(batch -> new LabelledBatch(batch, null)).toList();
  }

  public static List<Batch> withoutTargets(List<LabelledBatch> batches) {
    return batches.stream().map(LabelledBatch::batch).toList();
  }

  /** A copy, which outlives the buffers of this one. */
  public LabelledBatch copy() {
    return new LabelledBatch(batch.head(rows()), targets == null ? null : targets.copy());
  }

  public int rows() {
    return batch.rows();
  }

  public long elements() {
    return batch.inputs().stream().mapToLong(Tensor::size).sum();
  }

  public Tensor requireTargets() {
    if (targets == null)
      throw new InputException(
          "Only some of the samples have targets. Give them for all, or for none.");
    return targets;
  }

  /** A view of some samples. */
  public LabelledBatch rows(int first, int count) {
    Map<Integer, Tensor> masks = new HashMap<>();
    batch.masks().forEach((index, mask) -> masks.put(index, mask.rows(first, count)));
    List<Tensor> inputs = batch.inputs().stream().map(input -> input.rows(first, count)).toList();
    return new LabelledBatch(
        new Batch(inputs, masks, batch.normalised()),
        targets == null ? null : targets.rows(first, count));
  }
}
