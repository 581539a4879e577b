package org.descrambler.keras.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.support.Names;

/**
 * The .h5 layout: layer_names lists the groups, and weight_names the datasets of each. Keras loads
 * by position. A nested model is one group, in an order that depends on what is frozen.
 */
record NamedStore(H5Node root, int version) implements WeightStore {
  private static final Set<String> ROLES =
      Set.of("kernel", "bias", "gamma", "beta", "moving_mean", "moving_variance");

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
                        || layer.leaves().anyMatch(leaf -> leaf.expectedWeights().orElse(0) > 0))
            .toList();
    if (weighted.size() != stored.size())
      throw new UnsupportedLayerException(
          "it has weights for "
              + stored.size()
              + " layers, but its architecture has "
              + weighted.size()
              + " that need them");
    checkOrder(List.copyOf(stored.keySet()), weighted);
    Iterator<List<KerasLayer.Weight>> groups = stored.values().iterator();
    for (KerasLayer layer : weighted) {
      List<KerasLayer.Weight> weights = groups.next();
      List<KerasLayer> owners = layer.nested == null ? List.of() : owners(layer.nested);
      if (owners.size() != weights.size()) layer.nested = null;
      for (int i = 0; i < weights.size(); i++)
        (layer.nested == null ? layer : owners.get(i)).weights.add(weights.get(i));
      if (layer.nested != null)
        checkOrder(weights.stream().map(weight -> owner(weight, owners)).toList(), owners);
    }
    model.leaves().forEach(NamedStore::checkRoles);
  }

  /** The innermost of these layers that a weight's path names, if any. */
  private static String owner(KerasLayer.Weight weight, List<KerasLayer> layers) {
    List<String> steps = H5Node.steps(weight.name());
    return steps.subList(0, steps.size() - 1).stream()
        .filter(step -> layers.stream().anyMatch(layer -> layer.name().equals(step)))
        .reduce((outer, inner) -> inner)
        .orElse("");
  }

  /**
   * Other names than the layers' say nothing, since Keras numbers them anew; their own in another
   * order do.
   */
  private static void checkOrder(List<String> stored, List<KerasLayer> layers) {
    List<String> expected = layers.stream().map(KerasLayer::name).toList();
    if (stored.equals(expected)
        || !stored.stream().sorted().toList().equals(expected.stream().sorted().toList())) return;
    int first = Arrays.mismatch(stored.toArray(), expected.toArray());
    throw new UnsupportedLayerException(
        "its weights are stored in another order than its architecture implies, so Keras would load those of \"%s\" into \"%s\"; that happens when layers are frozen or thawed between saving the two"
            .formatted(stored.get(first), expected.get(first)));
  }

  private static void checkRoles(KerasLayer layer) {
    List<String> roles = layer.kind().map(kind -> kind.roles(layer.config())).orElse(List.of());
    for (int i = 0; i < roles.size() && roles.size() == layer.weights.size(); i++) {
      String stored = layer.weights.get(i).name().replaceAll(".*/|:\\d+$", "");
      UnsupportedLayerException.unless(
          !ROLES.contains(stored) || stored.equals(roles.get(i)),
          "the %s of \"%s\" does not match what is stored in its place, a %s"
              .formatted(roles.get(i), layer.path(), stored));
    }
  }

  /** For each position in a nested model's list of weights, the layer that it belongs to. */
  private List<KerasLayer> owners(KerasModel nested) {
    // Keras 3 keeps a frozen model's weights in their plain order. Keras 2 does not restore a
    // model's own flag, so only its layers' count.
    boolean trainableFirst = version < 3 || nested.config().flag("trainable", true);
    List<KerasLayer> owners = new ArrayList<>();
    List<KerasLayer> last = new ArrayList<>();
    for (KerasLayer layer : nested.leaves().toList()) {
      int count = layer.expectedWeights().orElse(0);
      int trained = layer.trainableWeights();
      owners.addAll(Collections.nCopies(trained, layer));
      (trainableFirst ? last : owners).addAll(Collections.nCopies(count - trained, layer));
    }
    owners.addAll(last);
    return owners;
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
