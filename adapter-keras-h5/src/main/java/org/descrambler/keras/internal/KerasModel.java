package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.support.Json;

/** A Sequential or Functional model: a view of its description, which edits change in place. */
final class KerasModel {
  final String prefix;

  /** Until {@link ExposedOutputs} wires it as a Functional model. */
  boolean sequential;

  final List<KerasLayer> layers = new ArrayList<>();
  final JsonObject entry;

  /** The call of a layer with this number. */
  record Use(KerasLayer layer, int call) {}

  KerasModel(JsonObject entry, String prefix) {
    this.entry = entry;
    this.prefix = prefix;
    JsonElement settings = entry.get("config");
    sequential = !(settings instanceof JsonObject config && config.has("output_layers"));
    JsonElement listed = settings instanceof JsonObject config ? config.get("layers") : settings;
    Json.list(listed).forEach(layer -> layers.add(new KerasLayer(layer.getAsJsonObject(), this)));
    if (names().size() < layers.size())
      throw new UnsupportedLayerException("two of its layers have one name");
  }

  /** A Sequential's settings are a bare list in old files. */
  static boolean describes(JsonObject entry) {
    String className = new Config(entry).text("class_name", "");
    return entry.get("config") instanceof JsonObject config
        ? config.has("layers") && (config.has("output_layers") || className.equals("Sequential"))
        : className.equals("Sequential");
  }

  Config config() {
    return Config.ofEntry(entry);
  }

  Set<String> names() {
    return layers.stream().map(KerasLayer::name).collect(Collectors.toCollection(HashSet::new));
  }

  /** The layers that are not models, at any depth. */
  Stream<KerasLayer> leaves() {
    return layers.stream().flatMap(KerasLayer::leaves);
  }

  List<JsonArray> ends(String key) {
    return InboundNode.references(config().get(key), names());
  }

  /**
   * Where its inputs or outputs are a dictionary, the key that holds this one of its {@link #ends}
   * alone.
   */
  Optional<String> key(String side, JsonArray end) {
    if (!(config().get(side) instanceof JsonObject keyed)) return Optional.empty();
    return keyed.entrySet().stream()
        .filter(entry -> InboundNode.references(entry.getValue(), names()).equals(List.of(end)))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /** The layers that declare its inputs, in order. A Sequential may have none. */
  List<KerasLayer> inputLayers() {
    if (sequential) return layers.stream().limit(1).filter(KerasLayer::isInput).toList();
    return ends("input_layers").stream().map(resolver()).map(Use::layer).toList();
  }

  /** For a Functional model, the calls of each layer. */
  Map<KerasLayer, List<InboundNode>> calls() {
    Set<String> names = names();
    Map<KerasLayer, List<InboundNode>> calls = new LinkedHashMap<>();
    for (KerasLayer layer : layers)
      calls.put(
          layer,
          layer.inboundNodes().stream().map(node -> InboundNode.parse(node, names)).toList());
    return calls;
  }

  /** Every reference to a tensor in a Functional model. */
  List<JsonArray> references() {
    return Stream.concat(
            calls().values().stream().flatMap(List::stream).flatMap(call -> call.all().stream()),
            ends("output_layers").stream())
        .toList();
  }

  /**
   * Resolves references. Some versions count a nested model's calls from 1, and some from 0. Keras
   * 3 counts those of a nested Functional model from 1 among the outputs, whatever it does
   * elsewhere.
   */
  Function<JsonArray, Use> resolver() {
    Map<String, KerasLayer> byName =
        layers.stream().collect(Collectors.toMap(KerasLayer::name, layer -> layer));
    Set<JsonArray> fromOne = Collections.newSetFromMap(new IdentityHashMap<>());
    for (JsonArray output : ends("output_layers")) {
      KerasLayer layer = requireNonNull(byName.get(InboundNode.layer(output)));
      boolean keras3 = layer.inboundNodes().stream().anyMatch(JsonElement::isJsonObject);
      if (keras3 && layer.nested != null && !layer.nested.sequential) fromOne.add(output);
    }
    Map<String, Integer> highest =
        references().stream()
            .filter(reference -> !fromOne.contains(reference))
            .collect(
                Collectors.toMap(
                    InboundNode::layer, reference -> reference.get(1).getAsInt(), Math::max));
    return reference -> {
      KerasLayer layer = requireNonNull(byName.get(InboundNode.layer(reference)));
      int calls = Math.max(1, layer.inboundNodes().size());
      int first =
          fromOne.contains(reference)
              ? 1
              : Math.max(0, highest.getOrDefault(layer.name(), 0) - calls + 1);
      return new Use(layer, Math.max(0, reference.get(1).getAsInt() - first));
    };
  }

  /**
   * Puts the layers, here and inside, in the order that Keras will give them, and updates the
   * description.
   */
  void settle() {
    for (KerasLayer layer : layers) if (layer.nested != null) layer.nested.settle();
    if (!sequential) LayerOrder.sort(this);
    JsonElement entries = Json.of(layers.stream().map(layer -> layer.entry).toList());
    if (entry.get("config") instanceof JsonObject config) config.add("layers", entries);
    else entry.add("config", entries);
  }
}
