package org.descrambler.keras.internal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.layers.Unsupported;
import org.descrambler.support.Names;

/**
 * The .h5 layout: layer_names lists the groups, and weight_names the datasets of each. Keras loads
 * by position. A nested model is one group, with all its trainable weights before all the others.
 */
record NamedStore(H5Node root) implements WeightStore {
  @Override
  public void attach(KerasModel model) {
    Map<String, List<KerasLayer.Weight>> stored = new LinkedHashMap<>();
    for (String name : root.names("layer_names")) {
      H5Node group = root.find(name).orElseThrow();
      List<KerasLayer.Weight> weights =
          group.names("weight_names").stream()
              .map(weight -> new KerasLayer.Weight(weight, group.find(weight).orElseThrow()))
              .toList();
      if (!weights.isEmpty()) stored.put(name, weights);
    }
    // An unknown layer has weights if a group has its name.
    List<KerasLayer> weighted =
        model.layers.stream()
            .filter(
                layer ->
                    stored.containsKey(layer.name())
                        || (layer.nested == null ? Stream.of(layer) : layer.nested.leaves())
                            .anyMatch(leaf -> leaf.expectedWeights().orElse(0) > 0))
            .toList();
    if (weighted.size() != stored.size())
      throw new Unsupported(
          "it has weights for "
              + stored.size()
              + " layers, but its architecture has "
              + weighted.size()
              + " that need them");
    Iterator<List<KerasLayer.Weight>> groups = stored.values().iterator();
    for (KerasLayer layer : weighted) {
      List<KerasLayer.Weight> weights = groups.next();
      List<KerasLayer> owners = layer.nested == null ? List.of() : owners(layer.nested);
      if (owners.size() != weights.size()) layer.nested = null;
      for (int i = 0; i < weights.size(); i++)
        (layer.nested == null ? layer : owners.get(i)).weights.add(weights.get(i));
    }
  }

  /** For each position in a nested model's list of weights, the layer that it belongs to. */
  private static List<KerasLayer> owners(KerasModel nested) {
    List<KerasLayer> trainable = new ArrayList<>();
    List<KerasLayer> fixed = new ArrayList<>();
    nested
        .leaves()
        .forEach(
            layer -> {
              int count = layer.expectedWeights().orElse(0);
              boolean learns =
                  count > 0
                      && layer.config().flag("trainable", true)
                      && layer.denseConfig().flag("trainable", true);
              int learned =
                  learns ? count - layer.kind().orElseThrow().statistics(layer.config()) : 0;
              trainable.addAll(Collections.nCopies(learned, layer));
              fixed.addAll(Collections.nCopies(count - learned, layer));
            });
    trainable.addAll(fixed);
    return trainable;
  }

  @Override
  public void rearrange(KerasModel model) {
    List<String> before = root.names("layer_names");
    before.forEach(name -> root.children.remove(H5Node.steps(name).get(0)));
    List<String> names = new ArrayList<>();
    for (KerasLayer layer : model.layers) {
      Map<KerasLayer, Iterator<KerasLayer.Weight>> remaining = new HashMap<>();
      List<KerasLayer.Weight> weights =
          layer.nested == null
              ? layer.weights
              : owners(layer.nested).stream()
                  .map(
                      owner ->
                          remaining.computeIfAbsent(owner, key -> key.weights.iterator()).next())
                  .toList();
      if (weights.isEmpty() && !before.contains(layer.name())) continue;
      names.add(layer.name());
      H5Node group = root.make(layer.name());
      Set<String> taken = new HashSet<>();
      List<String> paths =
          weights.stream().map(weight -> Names.unique(weight.name(), taken)).toList();
      group.setNames("weight_names", paths);
      for (int i = 0; i < paths.size(); i++)
        group.make(paths.get(i)).value = weights.get(i).dataset().value;
    }
    root.setNames("layer_names", names);
  }
}
