package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How one class of Keras layer computes, in inference mode. */
public interface LayerKind {
  /** Adds the layer's nodes, and returns its outputs. */
  List<GraphTensor> translate(LayerCall call, Ops ops);

  /** How many weights it has. Default: one for each of its roles. */
  default int weights(Config config) {
    return roles(config).size();
  }

  /** What Keras calls them, in order; none where that is not checked. */
  default List<String> roles(Config config) {
    return List.of();
  }

  /** How many of them, at the end of the list, are not trained. */
  default int statistics(Config config) {
    return 0;
  }

  /**
   * If it commutes with a reordering of the last axis, when its own weights are reordered too, its
   * name for people; that is empty if it changes nothing.
   */
  default Optional<String> perNeuron(Config config, int rank) {
    return Optional.empty();
  }

  /** Whether it drops out or adds noise in training. It is always translated without that. */
  default boolean isRandomInTraining(Config config) {
    if (config.has("layer"))
      return LayerKinds.find(config.innerClass("layer"))
          .filter(inner -> inner.isRandomInTraining(config.inner("layer")))
          .isPresent();
    return Stream.of("dropout", "recurrent_dropout").anyMatch(key -> config.real(key, 0) > 0);
  }
}
