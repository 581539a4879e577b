package org.descrambler.keras.internal;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.descrambler.support.Json;

/**
 * The arguments of one call in a Functional model, in either dialect. Each reference is the array
 * [layer, call, output] in the description itself, so that changing it rewires the model.
 *
 * @param arguments those given by position, as they are written
 * @param all every reference, with the repeats that Keras 2 writes
 */
record InboundNode(
    List<JsonElement> arguments,
    List<JsonArray> positional,
    SortedMap<String, List<JsonArray>> keywordTensors,
    JsonObject keywords,
    List<JsonArray> all) {
  static InboundNode parse(JsonElement node, Set<String> layers) {
    List<JsonArray> positional = new ArrayList<>();
    List<JsonObject> keywordSets = new ArrayList<>();
    List<JsonElement> arguments = new ArrayList<>(List.of(node));
    if (node instanceof JsonObject keras3 && keras3.has("args")) {
      arguments = new ArrayList<>(Json.list(keras3.get("args")));
      JsonObject keywords = new JsonObject();
      if (keras3.get("kwargs") instanceof JsonObject given)
        given.entrySet().forEach(keyword -> keywords.add(keyword.getKey(), keyword.getValue()));
      for (String first : List.of("inputs", "sequences"))
        if (arguments.isEmpty() && keywords.has(first)) arguments.add(keywords.remove(first));
      keywordSets.add(keywords);
    }
    for (JsonElement argument : arguments) collect(argument, layers, positional, keywordSets);
    SortedMap<String, List<JsonArray>> keywordTensors = new TreeMap<>();
    List<JsonArray> all = new ArrayList<>(positional);
    for (JsonObject keywords : keywordSets) {
      for (Map.Entry<String, JsonElement> keyword : keywords.entrySet()) {
        List<JsonArray> references = references(keyword.getValue(), layers);
        if (!references.isEmpty()) keywordTensors.put(keyword.getKey(), references);
        all.addAll(references);
      }
    }
    return new InboundNode(
        arguments,
        positional,
        keywordTensors,
        keywordSets.isEmpty() ? new JsonObject() : keywordSets.get(0),
        all);
  }

  /**
   * The references in a nest of lists and dictionaries, in the order in which Keras flattens it.
   */
  static List<JsonArray> references(JsonElement nest, Set<String> layers) {
    List<JsonArray> found = new ArrayList<>();
    collect(nest, layers, found, new ArrayList<>());
    return found;
  }

  /** A call on so many tensors, as a Sequential makes it. */
  static InboundNode implied(int tensors) {
    List<JsonArray> references = Stream.generate(() -> reference("", 0)).limit(tensors).toList();
    return new InboundNode(
        List.copyOf(references), references, new TreeMap<>(), new JsonObject(), references);
  }

  static JsonArray reference(String layer, int call) {
    return Json.of(List.of(layer, call, 0)).getAsJsonArray();
  }

  static String layer(JsonArray reference) {
    return reference.get(0).getAsString();
  }

  /** The tensors in the order in which Keras visits them. */
  List<JsonArray> ordered() {
    return Stream.concat(
            positional.stream(), keywordTensors.values().stream().flatMap(List::stream))
        .toList();
  }

  private static void collect(
      JsonElement element,
      Set<String> layers,
      List<JsonArray> found,
      List<JsonObject> keywordSets) {
    if (element.isJsonObject()) {
      element.getAsJsonObject().entrySet().stream()
          .sorted(Map.Entry.comparingByKey())
          .forEach(member -> collect(member.getValue(), layers, found, keywordSets));
    } else if (element instanceof JsonArray array) {
      if (array.size() >= 3
          && array.get(0) instanceof JsonPrimitive name
          && name.isString()
          && array.get(1) instanceof JsonPrimitive call
          && call.isNumber()) {
        if (layers.contains(name.getAsString())) found.add(array);
        if (array.size() > 3 && array.get(3) instanceof JsonObject keywords)
          keywordSets.add(keywords);
      } else {
        array.forEach(item -> collect(item, layers, found, keywordSets));
      }
    }
  }
}
