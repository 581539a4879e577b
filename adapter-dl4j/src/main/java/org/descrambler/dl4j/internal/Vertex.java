package org.descrambler.dl4j.internal;

import java.util.List;
import java.util.function.Function;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
import org.jspecify.annotations.Nullable;

/**
 * A layer or other vertex of a network.
 *
 * @param layer its configuration, with any frozen wrapper; null for a vertex that is no layer
 * @param outputType the type of its output, given those of its inputs
 */
record Vertex(
    String name,
    List<String> inputs,
    @Nullable Layer layer,
    @Nullable InputPreProcessor preprocessor,
    boolean isOutput,
    Function<InputType[], InputType> outputType) {
  /** The layer inside any frozen wrappers. */
  @Nullable Layer inner() {
    return layer == null ? null : unfrozen(layer);
  }

  static Layer unfrozen(Layer layer) {
    if (layer instanceof FrozenLayer frozen) return unfrozen(frozen.getLayer());
    return layer instanceof FrozenLayerWithBackprop frozen
        ? unfrozen(frozen.getUnderlying())
        : layer;
  }

  /** Whether it takes one vertex's output as it is. */
  boolean direct() {
    return inputs.size() == 1 && preprocessor == null;
  }
}
