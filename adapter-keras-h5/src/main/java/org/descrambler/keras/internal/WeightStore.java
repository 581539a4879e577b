package org.descrambler.keras.internal;

import org.descrambler.keras.internal.hdf5.H5Node;

/** How a file lays out weights. It follows the content, not the container. */
sealed interface WeightStore permits NamedStore, NumberedStore {
  static WeightStore of(H5Node root, int version) {
    H5Node weights = root.find("model_weights").orElse(root);
    return weights.names("layer_names").isEmpty()
        ? new NumberedStore(root)
        : new NamedStore(weights, version);
  }

  /** Gives each layer its weights. */
  void attach(KerasModel model);

  /** Lays the tree out again for the model's present layers and weights. */
  void rearrange(KerasModel model);
}
