package org.descrambler.internal.export;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Tensor;

/** Changes the last digits of samples, to show how much of an output is rounding noise. */
final class Jitter {
  private Jitter() {}

  /**
   * Moves each real value by a seeded share of itself, up to the given one. The opposite share
   * gives the opposite moves.
   */
  static Batch of(Batch batch, List<Input> inputs, double share) {
    SplittableRandom random = new SplittableRandom(0);
    List<Tensor> tensors = new ArrayList<>();
    for (Input input : inputs) {
      Tensor moved = batch.inputs().get(tensors.size()).copy();
      for (int i = 0; input.type() != ElementType.INT64 && i < moved.size(); i++)
        if (!input.column(i).isCategorical())
          moved.set(i, moved.get(i) * (1 + share * random.nextDouble(-1, 1)));
      tensors.add(moved);
    }
    return new Batch(tensors, batch.masks(), batch.normalised());
  }
}
