package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.keras.internal.hdf5.H5Value;

/**
 * One use of a layer.
 *
 * @param inputs the positional tensors
 * @param tensors the tensors that are passed by keyword
 * @param keywords the other keyword arguments
 * @param version Keras's major version
 */
public record LayerCall(
    Config config,
    List<H5Value.Numbers> weights,
    List<GraphTensor> inputs,
    Map<String, List<GraphTensor>> tensors,
    Config keywords,
    int version) {
  GraphTensor input() {
    return inputs.get(0);
  }

  double[] values(int weight) {
    return weights.get(weight).values();
  }

  long[] shape(int weight) {
    return weights.get(weight).shape();
  }

  /** An argument that may be given by position or by name. */
  Optional<GraphTensor> argument(int position, String name) {
    return position < inputs.size()
        ? Optional.of(inputs.get(position))
        : tensors.getOrDefault(name, List.of()).stream().findFirst();
  }

  /** Refuses a weight that has not the shape which the settings give it. */
  void requireShape(int weight, long... shape) {
    UnsupportedLayerException.unless(
        Arrays.equals(shape(weight), shape), "its weights do not fit its settings");
  }

  /** Whether it is told to act as in training. */
  boolean training() {
    return keywords.flag("training", false);
  }

  /** The call that a wrapper makes of the layer inside it. */
  LayerCall inner(Config other, List<H5Value.Numbers> own, List<GraphTensor> given) {
    return new LayerCall(other, own, given, Map.of(), keywords, version);
  }
}
