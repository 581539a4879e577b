package org.descrambler.keras.internal;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.spi.InputException;

/**
 * The .keras layout: layers/&lt;class&gt;[_n]/vars/&lt;i&gt;, numbered per class in the order of
 * the layers, whatever their names. Inserting a Dense renumbers all later ones.
 */
record NumberedStore(H5Node root) implements WeightStore {
  private static final String LAYERS = "layers";

  /** The inner layers that hold weights, in the order of a .h5 file. */
  private static final List<String> INNER =
      List.of(
          "forward_layer",
          "backward_layer",
          "layer",
          "cell",
          "query_dense",
          "key_dense",
          "value_dense",
          "output_dense");

  @Override
  public void attach(KerasModel model) {
    if (root.find(LAYERS).isEmpty()) {
      throw new InputException(
          "The model's weights are laid out as early or Windows versions of the .keras format had them. Load it there, and save it as .h5.");
    }
    attach(model, root);
  }

  private static void attach(KerasModel model, H5Node group) {
    keys(model)
        .forEach(
            (layer, key) -> {
              layer.group = group.find(LAYERS + "/" + key).orElseGet(H5Node::new);
              if (layer.nested != null) attach(layer.nested, layer.group);
              else gather(layer.group, layer.weights);
            });
  }

  private static void gather(H5Node group, List<KerasLayer.Weight> weights) {
    H5Node variables = group.find("vars").orElseGet(H5Node::new);
    for (int i = 0; variables.children.containsKey(Integer.toString(i)); i++)
      weights.add(new KerasLayer.Weight("", variables.make(Integer.toString(i))));
    for (String inner : INNER)
      group
          .find(inner)
          .or(() -> group.find("_" + inner))
          .ifPresent(found -> gather(found, weights));
  }

  @Override
  public void rearrange(KerasModel model) {
    rearrange(model, root);
  }

  private static void rearrange(KerasModel model, H5Node group) {
    Map<String, H5Node> groups = group.make(LAYERS).children;
    groups
        .values()
        .removeIf(old -> model.layers.stream().anyMatch(layer -> layer.group.equals(old)));
    keys(model)
        .forEach(
            (layer, key) -> {
              if (layer.nested != null) rearrange(layer.nested, layer.group);
              layer
                  .group
                  .find("vars")
                  .filter(variables -> variables.attributes.containsKey("name"))
                  .ifPresent(variables -> variables.setText("name", layer.name()));
              if (!layer.group.children.isEmpty()) groups.put(key, layer.group);
            });
  }

  private static Map<KerasLayer, String> keys(KerasModel model) {
    Map<KerasLayer, String> keys = new LinkedHashMap<>();
    Map<String, Integer> counts = new HashMap<>();
    for (KerasLayer layer : model.layers) {
      if (layer.isOperation()) continue;
      String snake =
          layer
              .className()
              .replaceFirst(".*>", "")
              .replaceAll("\\W+", "")
              .replaceAll("(.)([A-Z][a-z]+)", "$1_$2")
              .replaceAll("([a-z])([A-Z])", "$1_$2")
              .toLowerCase(Locale.ROOT);
      int count = counts.merge(snake, 1, Integer::sum);
      keys.put(layer, count == 1 ? snake : snake + "_" + (count - 1));
    }
    return keys;
  }
}
