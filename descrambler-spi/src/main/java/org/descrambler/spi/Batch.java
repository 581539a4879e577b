package org.descrambler.spi;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Some samples.
 *
 * @param inputs one tensor per model input, with the samples along the first axis
 * @param masks by input index, samples x steps, with 0 for a step to leave out
 * @param normalised whether the model's own normaliser, if it has one, is already applied
 */
public record Batch(List<Tensor> inputs, Map<Integer, Tensor> masks, boolean normalised) {
  public Batch {
    inputs = List.copyOf(inputs);
    masks = Map.copyOf(masks);
  }

  /** Raw samples without masks. */
  public Batch(List<Tensor> inputs) {
    this(inputs, Map.of(), false);
  }

  public int rows() {
    return inputs.get(0).rows();
  }

  /** A copy of the first samples, which outlives the buffers of this batch. */
  public Batch head(int count) {
    Map<Integer, Tensor> cut = new HashMap<>();
    masks.forEach((index, mask) -> cut.put(index, mask.rows(0, count).copy()));
    return new Batch(inputs.stream().map(t -> t.rows(0, count).copy()).toList(), cut, normalised);
  }
}
