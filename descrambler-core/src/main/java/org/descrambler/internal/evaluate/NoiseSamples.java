package org.descrambler.internal.evaluate;

import java.util.List;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.Samples;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Seeded noise in place of data. It is normal after the model's own normaliser, if there is one.
 */
public final class NoiseSamples implements SampleSource {
  private static final int SAMPLES = 4096;
  private static final long ELEMENTS = 1 << 24;

  private final Network network;
  private final SampleSource noise;

  /** As much as is quick to draw. */
  public NoiseSamples(Network network) {
    this.network = network;
    long size =
        network.inputs().stream()
            .mapToLong(
                input -> Tensor.size(input.typicalShape().stream().mapToLong(n -> n).toArray()))
            .sum();
    noise = Samples.noise((int) Math.max(16, Math.min(SAMPLES, ELEMENTS / Math.max(1, size))), 0);
  }

  /** The noise for a run that has no data, with a note that says so. */
  public static NoiseSamples insteadOfData(Job job) {
    List<Input> inputs = job.network().inputs();
    if (!job.settings().needsData()) return new NoiseSamples(job.network());
    if (job.settings().supplied.isEmpty()
        && inputs.stream().allMatch(input -> input.type() == ElementType.INT64))
      throw new InputException(
          "The model takes only integers (%s), for which noise means nothing. Pass samples with %s.",
          inputs.stream().map(Input::name).collect(Collectors.joining(", ")), Flags.DATA);
    job.note(
        "No data was given, so the model was fed seeded normal noise: the result describes the weights, not the task.");
    return new NoiseSamples(job.network());
  }

  /** Does work on noise. What other samples would cure is then not laid to the user's data. */
  public static <T> T blamed(Supplier<T> work) {
    try {
      return work.get();
    } catch (InputException e) {
      String problem = e.samplesProblem().orElseThrow(() -> e);
      throw new InputException(
          "No data was given, and the seeded noise that stood in for it does not suit this model: %s. Pass samples with %s.",
          problem, Flags.DATA, e);
    }
  }

  @Override
  public String description() {
    return noise.description();
  }

  @Override
  public Cursor open(List<Input> inputs) {
    Cursor cursor = noise.open(inputs);
    InputScaling scaling = InputScaling.of(network, inputs).orElse(null);
    if (scaling == null) return cursor;
    return new Cursor() {
      @Override
      public @Nullable Batch next(int rows, int slot) {
        Batch normal = cursor.next(rows, slot);
        return normal == null ? null : scaling.raw(normal);
      }

      @Override
      public OptionalLong total() {
        return cursor.total();
      }

      @Override
      public List<String> notes() {
        return Stream.concat(
                cursor.notes().stream(),
                Stream.of("The noise enters after the model's own scaling of its inputs."))
            .toList();
      }
    };
  }
}
