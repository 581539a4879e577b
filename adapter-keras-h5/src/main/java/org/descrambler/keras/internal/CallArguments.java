package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.Operands;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;

/**
 * What one call of a layer is given.
 *
 * @param resolved what each reference of the node stands for, by its identity
 * @param inTraining whether a model around the layer is called with training=True
 */
record CallArguments(
    InboundNode node, IdentityHashMap<JsonArray, SymbolicTensor> resolved, boolean inTraining) {
  static CallArguments of(
      InboundNode node, Function<JsonArray, SymbolicTensor> resolver, boolean inTraining) {
    IdentityHashMap<JsonArray, SymbolicTensor> resolved = new IdentityHashMap<>();
    node.all().forEach(reference -> resolved.put(reference, resolver.apply(reference)));
    return new CallArguments(node, resolved, inTraining);
  }

  static CallArguments of(List<SymbolicTensor> positional, boolean inTraining) {
    Iterator<SymbolicTensor> next = positional.iterator();
    return of(InboundNode.implied(positional.size()), reference -> next.next(), inTraining);
  }

  List<SymbolicTensor> resolve(List<JsonArray> references) {
    return references.stream().map(reference -> requireNonNull(resolved.get(reference))).toList();
  }

  List<SymbolicTensor> positional() {
    return resolve(node.positional());
  }

  boolean training() {
    return inTraining || new Config(node.keywords()).flag("training", false);
  }

  /**
   * The masks that are passed by keyword. Keras 3 also spells out those that the signals carry
   * anyway, which do not count.
   */
  List<SymbolicTensor> ownMasks() {
    List<SymbolicTensor> masks = resolve(node.keywordTensors().getOrDefault("mask", List.of()));
    if (positional().stream().anyMatch(tensor -> tensor.signal == null)) return List.of();
    List<String> carried =
        positional().stream()
            .flatMap(tensor -> Stream.ofNullable(requireNonNull(tensor.signal).mask()))
            .toList();
    return masks.stream()
            .map(mask -> mask.signal == null ? "" : mask.signal.name())
            .toList()
            .equals(carried)
        ? List.of()
        : masks;
  }

  /** Every tensor that the result depends on. */
  List<SymbolicTensor> all() {
    Stream<SymbolicTensor> named =
        node.keywordTensors().entrySet().stream()
            .filter(keyword -> !keyword.getKey().equals("mask"))
            .flatMap(keyword -> resolve(keyword.getValue()).stream());
    return Stream.of(positional().stream(), named, ownMasks().stream())
        .flatMap(part -> part)
        .toList();
  }

  Operands operands(Ops ops) {
    IdentityHashMap<JsonArray, GraphTensor> signals = new IdentityHashMap<>();
    resolved.forEach(
        (reference, tensor) -> {
          if (tensor.signal != null) signals.put(reference, tensor.signal);
        });
    return new Operands(signals, ops);
  }

  /**
   * The tensors that are given by position, constants among them, each under the mask that counts.
   */
  List<GraphTensor> inputs(Ops ops) {
    List<GraphTensor> inputs =
        new ArrayList<>(
            node.arguments().stream()
                .flatMap(argument -> operands(ops).of(argument).stream())
                .toList());
    if (!node.keywordTensors().containsKey("mask") && node.keywords().has("mask"))
      UnsupportedLayerException.unless(
          operands(ops).of(node.keywords().get("mask")).isEmpty(), "it is given a constant mask");
    List<SymbolicTensor> masks = ownMasks();
    UnsupportedLayerException.unless(
        masks.isEmpty() || masks.size() == inputs.size(),
        "it is given masks for only some of its inputs");
    for (int i = 0; i < masks.size(); i++) {
      GraphTensor mask = requireNonNull(masks.get(i).signal);
      UnsupportedLayerException.unless(
          mask.rank() == inputs.get(i).rank() - 1, "its mask does not fit its input");
      inputs.set(i, inputs.get(i).masked(ops.differs(mask.name(), 0)));
    }
    return inputs;
  }

  /** The tensors that are given by keyword, other than masks. */
  Map<String, List<GraphTensor>> tensors(Ops ops) {
    Map<String, List<GraphTensor>> tensors = new TreeMap<>();
    for (Map.Entry<String, JsonElement> keyword : node.keywords().entrySet()) {
      JsonElement value = keyword.getValue();
      if (keyword.getKey().equals("mask") || value.isJsonNull() || value.isJsonPrimitive())
        continue;
      tensors.put(keyword.getKey(), operands(ops).of(value));
    }
    return tensors;
  }

  /** The keyword arguments, with the mode that the models around the layer impose. */
  Config keywords() {
    if (!inTraining) return new Config(node.keywords());
    JsonObject keywords = new JsonObject();
    node.keywords()
        .entrySet()
        .forEach(keyword -> keywords.add(keyword.getKey(), keyword.getValue()));
    keywords.addProperty("training", true);
    return new Config(keywords);
  }
}
