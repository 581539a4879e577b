package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** DL4J keeps a sequence as values x steps, unless the network is set to the other order. */
final class Sequences {
  private Sequences() {}

  /** A network's output or labels, with any time steps before the values. */
  static Tensor stepsFirst(Tensor tensor, List<Input> inputs) {
    long[] shape = tensor.shape();
    List<Long> fed = inputs.get(0).shape();
    if (shape.length != 3 || (fed.size() == 2 && fed.get(0) == Input.FREE)) return tensor;
    int values = (int) shape[1];
    int steps = (int) shape[2];
    Tensor turned = Tensor.zeros(tensor.type(), shape[0], steps, values);
    for (int i = 0; i < tensor.size(); i++)
      turned.set(i - i % (values * steps) + i % steps * values + i / steps % values, tensor.get(i));
    return turned;
  }

  /**
   * A sequence with zeros at the steps that the mask leaves out, where what DL4J gives depends on
   * how a network is split into layers.
   */
  static Tensor withoutPadding(Tensor tensor, @Nullable Tensor mask, List<Input> inputs) {
    if (mask == null || tensor.shape().length != 3) return tensor;
    Tensor steps = stepsFirst(tensor, inputs);
    int values = (int) steps.shape()[2];
    if (mask.size() * values != steps.size()) return tensor;
    for (int i = 0; i < steps.size(); i++) if (mask.get(i / values) == 0) steps.set(i, 0);
    return steps;
  }

  /**
   * Labels with the steps first, under their mask: as they are if it is the features' own, or the
   * one step of each sample that it leaves.
   */
  static Tensor unmasked(Tensor labels, Tensor mask, @Nullable Tensor featuresMask) {
    double[] flags = mask.toDoubles();
    if (Arrays.stream(flags).allMatch(flag -> flag != 0)
        || (featuresMask != null && Arrays.equals(flags, featuresMask.toDoubles()))) return labels;
    int[] kept = IntStream.range(0, flags.length).filter(i -> flags[i] != 0).toArray();
    int steps = flags.length / labels.rows();
    boolean oneEach =
        labels.shape().length == 3
            && kept.length == labels.rows()
            && IntStream.range(0, kept.length).allMatch(i -> kept[i] / steps == i);
    if (!oneEach)
      throw new InputException(
          "The labels are masked otherwise than the features, and not down to one step of each sample. Match to the output instead.");
    long width = labels.shape()[2];
    Tensor table = labels.reshape(flags.length, width);
    Tensor picked = Tensor.zeros(labels.type(), kept.length, width);
    for (int i = 0; i < kept.length; i++) table.rows(kept[i], 1).copyInto(picked.rows(i, 1));
    return picked;
  }
}
