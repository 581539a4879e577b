package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;

/** The inverse of the steps with which a model first scales and shifts each of its input values. */
final class InputScaling {
  /** Wide enough that a large mean does not round the slope away. */
  private static final double FIRST_STEP = 65_536;

  private final List<Scale> scales;

  private InputScaling(List<Scale> scales) {
    this.scales = scales;
  }

  /** Measures the steps on samples of these shapes; empty if the model has none. */
  static Optional<InputScaling> of(Network network, List<Input> inputs) {
    return network
        .normaliser()
        .map(
            normaliser -> {
              try (normaliser) {
                return new InputScaling(scales(normaliser, inputs));
              }
            });
  }

  /** Those of some inputs, side by side. */
  ModelFunction.Scaler of(List<Integer> inputs) {
    Function<Function<Scale, double[]>, double[]> joined =
        part ->
            inputs.stream().map(scales::get).map(part).flatMapToDouble(Arrays::stream).toArray();
    return new ModelFunction.Scaler(joined.apply(Scale::centre), joined.apply(Scale::step));
  }

  /** The raw samples that the steps take to these. */
  Batch raw(Batch normal) {
    return new Batch(raw(normal.inputs(), scales).inputs(), normal.masks(), false);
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

  private static List<Scale> scales(ActivationPropagator normaliser, List<Input> inputs) {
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
          normaliser.run(raw(zeros.stream().map(InputScaling::ones).toList(), known));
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
}
