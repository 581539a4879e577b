package org.descrambler.keras.internal;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.spi.InputException;

/**
 * A layer that serves in several models is described once in each, under one number, and its
 * weights may be stored only once.
 */
final class SharedLayers {
  private static final String NUMBER = "shared_object_id";

  private SharedLayers() {}

  /**
   * Marks such layers, and gives each of their entries the weights. Refuses a model in which a
   * layer is left without.
   */
  static void resolve(KerasModel model) {
    Map<String, List<KerasLayer>> entries = new HashMap<>();
    collect(model, "", entries);
    for (List<KerasLayer> same : entries.values()) {
      if (same.size() < 2) continue;
      List<KerasLayer.Weight> stored =
          same.stream()
              .map(layer -> layer.weights)
              .filter(weights -> !weights.isEmpty())
              .findFirst()
              .orElse(List.of());
      for (KerasLayer layer : same) {
        layer.sharedBetweenModels = true;
        if (layer.weights.isEmpty()) layer.weights.addAll(stored);
      }
    }
    // Without that number the entries look separate. Some versions then store later layers under
    // the wrong keys too.
    for (KerasLayer layer : model.leaves().toList())
      if (layer.weights.isEmpty() && layer.expectedWeights().orElse(0) > 0)
        throw new InputException(
            "The file holds no weights for the layer \"%s\", so Keras cannot load it either. That happens where one layer serves in two nested models: save such a model as .h5.",
            layer.path());
  }

  private static void collect(
      KerasModel model, String around, Map<String, List<KerasLayer>> entries) {
    for (KerasLayer layer : model.layers) {
      JsonObject entry =
          layer.entry.has(NUMBER) ? layer.entry : layer.denseEntry().orElse(layer.entry);
      String identity = entry.has(NUMBER) ? "#" + entry.get(NUMBER) : around + "/" + layer.name();
      if (layer.nested != null) collect(layer.nested, identity, entries);
      else entries.computeIfAbsent(identity, key -> new ArrayList<>()).add(layer);
    }
  }
}
