package org.descrambler.dl4j.internal;

import java.util.List;
import java.util.Map;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.jspecify.annotations.Nullable;

/**
 * The layers that take the place of one. The first takes over its inputs, and the last feeds what
 * follows.
 *
 * @param preprocessors by the place of the layer that each precedes
 * @param heir the name of the one that takes over its parameters
 */
record LayerReplacement(
    List<Layer> layers, Map<Integer, InputPreProcessor> preprocessors, String heir) {
  /** A row whose first layer keeps the preprocessor, if there is one. */
  static LayerReplacement of(List<Layer> layers, @Nullable InputPreProcessor first, String heir) {
    return new LayerReplacement(layers, first == null ? Map.of() : Map.of(0, first.clone()), heir);
  }

  String lastName() {
    return layers.get(layers.size() - 1).getLayerName();
  }
}
