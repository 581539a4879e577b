package org.descrambler.internal.evaluate;

import java.util.List;
import java.util.function.Supplier;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;

/** Two models that run on the same batches. */
public final class ModelPair implements AutoCloseable {
  private final ActivationPropagator first;
  private final ActivationPropagator second;

  private ModelPair(ActivationPropagator first, Supplier<ActivationPropagator> second) {
    this.first = first;
    try {
      this.second = second.get();
    } catch (RuntimeException e) {
      first.close();
      throw e;
    }
  }

  /**
   * For some signals of each, followed by their outputs, and then what any saturating last step
   * reads.
   */
  public static ModelPair of(
      Network first, List<Probe> ours, Network second, List<Probe> theirs, int threads) {
    return new ModelPair(
        first.unsaturatedEvaluator(ours, threads),
        () -> second.unsaturatedEvaluator(theirs, threads));
  }

  public List<Tensor> runFirst(Batch batch) {
    return first.run(batch);
  }

  public List<Tensor> runSecond(Batch batch) {
    return second.run(batch);
  }

  /**
   * The first model's answer to a further batch. The second runs too, since a model that draws
   * random numbers must draw the same ones as its partner afterwards.
   */
  public List<Tensor> runFirstInStep(Batch batch) {
    second.run(batch);
    return first.run(batch);
  }

  @Override
  public void close() {
    try (first) {
      second.close();
    }
  }
}
