package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Gives batches the mask that one of the model's inputs holds, or that the model derives.
 * Thread-safe.
 */
public final class MaskReader implements UnaryOperator<Batch>, AutoCloseable {
  /** The choice under which padded steps count as any others do. */
  private static final String NONE = "none";

  /** Hugging Face's name. Other conventions differ on whether 1 means padding. */
  private static final String CONVENTIONAL = "attention_mask";

  private static final Spelling NO_MASK = new Spelling("--mask none", "mask(\"none\")");

  private final Job job;
  private final String origin;
  private final ActivationPropagator masks;

  private MaskReader(Job job, String origin, ActivationPropagator masks) {
    this.job = job;
    this.origin = origin;
    this.masks = masks;
  }

  /** One that leaves batches as they are. */
  public static MaskReader none(Job job) {
    return new MaskReader(job, "", batch -> List.of());
  }

  public static MaskReader of(Job job) {
    String chosen = job.settings().mask;
    if (NONE.equals(chosen)) return none(job);
    List<Input> inputs = job.network().inputs();
    for (int i = 0; i < inputs.size(); i++) {
      Input input = inputs.get(i);
      int index = i;
      if (isMask(input, chosen) && input.shape().size() == 1)
        return new MaskReader(
            job, "the input " + input.name(), batch -> List.of(batch.inputs().get(index).copy()));
    }
    if (chosen != null)
      throw new InputException(
          "The model has no input \"%s\" with one value for each step, as a mask has. Its inputs are %s.",
          chosen,
          inputs.stream()
              .map(input -> input.name() + " (" + input.describeShape() + ")")
              .collect(Collectors.joining(", ")));
    return job.network()
        .masks()
        .map(own -> new MaskReader(job, "the model's own mask", own))
        .orElseGet(() -> none(job));
  }

  /** Whether an input only marks the padding of others. */
  static boolean isMask(Input input, @Nullable String chosen) {
    return chosen == null
        ? input.name().equals(CONVENTIONAL) && input.type() == ElementType.INT64
        : input.name().equals(chosen);
  }

  /** A batch that brings masks keeps them. */
  @Override
  public Batch apply(Batch batch) {
    if (!batch.masks().isEmpty()) return batch;
    List<Tensor> found = read(batch);
    if (found.size() > 1)
      job.note("The model's layers have different masks, so padded steps count as any others do.");
    if (found.size() != 1 || found.get(0).size() == batch.rows()) return batch;
    Tensor mask = found.get(0).reshape(batch.rows(), found.get(0).size() / batch.rows());
    if (job.settings().mask != null
        && Arrays.stream(mask.toDoubles()).anyMatch(flag -> flag != 0 && flag != 1))
      throw new InputException(
          "A mask has 1 for a step that counts and 0 for padding, but %s has other values. Name another input, or pass %s.",
          origin, NO_MASK);
    Batch masked = new Batch(batch.inputs(), Map.of(0, mask), batch.normalised());
    if (Masks.isPadded(masked))
      job.note(
          "Steps at which %s is 0 are padding. The statistics, pictures and tests skip them wherever a layer or an output has a row for each step; --mask none keeps them."
              .formatted(origin));
    return masked;
  }

  private synchronized List<Tensor> read(Batch batch) {
    return masks.run(batch);
  }

  @Override
  public void close() {
    masks.close();
  }
}
