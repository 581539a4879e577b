package org.descrambler.keras.internal;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.spi.InputException;

/**
 * The .keras layout: layers/&lt;class&gt;[_n]/vars/&lt;i&gt;, numbered per class in the order of
 * the layers, whatever their names. Inserting a Dense renumbers all later ones.
 */
record NumberedStore(H5Node root) implements WeightStore {
  private static final String LAYERS = "layers";

  /** Where TensorFlow 2.13 has them. There, a layer with weights uses up two numbers. */
  private static final String EARLY_LAYERS = "_layer_checkpoint_dependencies";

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

  private String folder() {
    return root.find(LAYERS).isPresent() ? LAYERS : EARLY_LAYERS;
  }

  @Override
  public void attach(KerasModel model) {
    if (root.find(folder()).isEmpty())
      throw new InputException(
          "The model's weights are laid out in no way that is known here. Load it in the version that wrote it, and save it as .h5.");
    attach(model, root, "");
  }

  private void attach(KerasModel model, H5Node group, String path) {
    number(
        model,
        (layer, key) -> {
          layer.group = group.find(folder() + "/" + key).orElseGet(H5Node::new);
          layer.groupPath = path + folder() + "/" + key + "/";
          if (layer.nested != null) attach(layer.nested, layer.group, layer.groupPath);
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
    rearrange(model, root, "");
  }

  private void rearrange(KerasModel model, H5Node group, String path) {
    Map<String, H5Node> groups = group.make(folder()).children;
    groups.values().removeAll(model.layers.stream().map(layer -> layer.group).toList());
    number(
        model,
        (layer, key) -> {
          layer.groupPath = path + folder() + "/" + key + "/";
          if (layer.nested != null && !layer.group.children.isEmpty())
            rearrange(layer.nested, layer.group, layer.groupPath);
          H5Node variables = layer.group.find("vars").orElseGet(H5Node::new);
          if (variables.attributes.containsKey("name")) variables.setText("name", layer.name());
          if (!layer.group.children.isEmpty()) groups.put(key, layer.group);
        });
  }

  /** Visits each layer with its key. The visit must leave the layer with its group. */
  private void number(KerasModel model, BiConsumer<KerasLayer, String> visit) {
    Map<String, Integer> counts = new HashMap<>();
    for (KerasLayer layer : model.layers) {
      if (layer.isKerasOperation()) continue;
      String snake =
          layer
              .className()
              .replaceFirst(".*>", "")
              .replaceAll("\\W+", "")
              .replaceAll("(.)([A-Z][a-z]+)", "$1_$2")
              .replaceAll("([a-z])([A-Z])", "$1_$2")
              .toLowerCase(Locale.ROOT);
      int count = counts.getOrDefault(snake, 0);
      visit.accept(layer, count == 0 ? snake : snake + "_" + count);
      counts.put(
          snake, count + (folder().equals(EARLY_LAYERS) && holdsValues(layer.group) ? 2 : 1));
    }
  }

  private static boolean holdsValues(H5Node node) {
    return node.value != null
        || node.children.values().stream().anyMatch(NumberedStore::holdsValues);
  }
}
