package org.descrambler.internal.evaluate;

import java.awt.Cursor;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.data.Samples;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.ActivationPropagator;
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

  /** Wide enough that a large mean does not round the slope away. */
  private static final double FIRST_STEP = 65_536;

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

  /**
   * For each value of an input, the raw one that the normaliser takes to 0, and the step that it
   * takes to 1.
   */
  private record Scale(double[] centre, double[] step) {
    Tensor raw(Tensor normal) {
      Tensor raw = normal.copy();
      for (int i = 0; i < raw.size(); i++)
        raw.set(i, centre[i % centre.length] + step[i % step.length] * normal.get(i));
      return raw;
    }

    /**
     * The secant through what the normaliser gives at the centre and one step on. A value that it
     * ignores keeps the noise as it is.
     */
    Scale refined(Tensor low, Tensor high) {
      Scale next = new Scale(new double[centre.length], new double[centre.length]);
      for (int i = 0; i < centre.length; i++) {
        double unit =
            low.size() == centre.length ? step[i] / (high.get(i) - low.get(i)) : Double.NaN;
        boolean found = Double.isFinite(unit) && unit != 0;
        // A step too small for float32 to show was right already.
        boolean settled = !found && step[i] != FIRST_STEP;
        next.centre[i] = found ? centre[i] - unit * low.get(i) : centre[i];
        next.step[i] = found ? unit : 1;
        if (settled) next.step[i] = step[i];
      }
      return next;
    }
  }

  private List<Scale> scales(ActivationPropagator normaliser, List<Input> inputs) {
    List<Tensor> zeros =
        inputs.stream()
            .map(
                input ->
                    Tensor.zeros(
                        input.type(),
                        LongStream.concat(
                                LongStream.of(1), input.typicalShape().stream().mapToLong(n -> n))
                            .toArray()))
            .toList();
    List<Scale> scales =
        zeros.stream()
            .map(
                zero ->
                    new Scale(
                        new double[zero.size()],
                        DoubleStream.generate(() -> FIRST_STEP).limit(zero.size()).toArray()))
            .toList();
    for (int round = 0; round < 2; round++) {
      List<Scale> known = scales;
      List<Tensor> low = normaliser.run(raw(zeros, known));
      List<Tensor> high =
          normaliser.run(raw(zeros.stream().map(NoiseSamples::ones).toList(), known));
      scales =
          IntStream.range(0, known.size())
              .mapToObj(i -> known.get(i).refined(low.get(i), high.get(i)))
              .toList();
    }
    return scales;
  }

  private static Tensor ones(Tensor like) {
    Tensor ones = like.copy();
    for (int i = 0; i < ones.size(); i++) ones.set(i, 1);
    return ones;
  }

  /** Integers stay as they are. */
  private static Batch raw(List<Tensor> normal, List<Scale> scales) {
    return new Batch(
        IntStream.range(0, normal.size())
            .mapToObj(
                i ->
                    normal.get(i).type() == ElementType.INT64
                        ? normal.get(i)
                        : scales.get(i).raw(normal.get(i)))
            .toList());
  }

  @Override
  public Cursor open(List<Input> inputs) {
    Cursor cursor = noise.open(inputs);
    Optional<ActivationPropagator> normaliser = network.normaliser();
    if (normaliser.isEmpty()) return cursor;
    List<Scale> scales;
    try (ActivationPropagator steps = normaliser.get()) {
      scales = scales(steps, inputs);
    }
    return new Cursor() {
      @Override
      public @Nullable Batch next(int rows, int slot) {
        Batch normal = cursor.next(rows, slot);
        return normal == null ? null : raw(normal.inputs(), scales);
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
