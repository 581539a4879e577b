package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.support.Json;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * Makes layers outputs of a model. A Sequential has only one, so it becomes a Functional model; and
 * a nested model hands the signal on as a further output of its own.
 */
final class ExposedOutputs {
  private static final String OUTPUTS = "output_layers";
  private static final int FIRST_TO_WARN = 6;

  private final KerasModel top;
  private final int version;

  /**
   * Whether a lone input is written as such. Keras then warns if it was written as a list of one.
   */
  private final boolean bareInput;

  /** Takes the file whose dialect is written. */
  ExposedOutputs(KerasModel top, KerasFile file) {
    this.top = top;
    version = file.majorVersion();
    bareInput = version > 3 || (version == 3 && MaskRules.of(file).minor() >= FIRST_TO_WARN);
  }

  /** Takes a layer's path, and returns the name of the new output. */
  String add(String path) {
    KerasLayer layer =
        top.leaves().filter(leaf -> leaf.path().equals(path)).findFirst().orElseThrow();
    JsonArray signal = reference(top, layer, false);
    if (!layer.owner.equals(top))
      signal = named(signal, Names.unique(path.replace('/', '_'), top.names()));
    append(top, signal);
    return InboundNode.layer(signal);
  }

  /** Refers, within a model, to the first call of a layer at any depth. */
  private JsonArray reference(KerasModel model, KerasLayer leaf, boolean asOutput) {
    if (model.sequential) wire(model);
    if (leaf.owner.equals(model)) return InboundNode.reference(leaf.name(), 0);
    KerasLayer holder =
        model.layers.stream()
            .filter(layer -> layer.leaves().anyMatch(leaf::equals))
            .findFirst()
            .orElseThrow();
    KerasModel nested = requireNonNull(holder.nested);
    IdentityHashMap<JsonArray, Integer> calls = callsOf(holder);
    int place = append(nested, reference(nested, leaf, true));
    // It may have become a Functional model, whose calls are numbered otherwise.
    Set<JsonArray> outputs = Collections.newSetFromMap(new IdentityHashMap<>());
    outputs.addAll(model.ends(OUTPUTS));
    calls.forEach(
        (reference, call) ->
            reference.set(
                1, new JsonPrimitive(call + firstCall(holder, outputs.contains(reference)))));
    return Json.of(List.of(holder.name(), firstCall(holder, asOutput), place)).getAsJsonArray();
  }

  /** Each reference to a layer, with the call that it means. */
  private static IdentityHashMap<JsonArray, Integer> callsOf(KerasLayer layer) {
    Function<JsonArray, KerasModel.Use> resolver = layer.owner.resolver();
    IdentityHashMap<JsonArray, Integer> calls = new IdentityHashMap<>();
    for (JsonArray reference : layer.owner.references())
      if (InboundNode.layer(reference).equals(layer.name()))
        calls.put(reference, resolver.apply(reference).call());
    return calls;
  }

  /**
   * Keras 2 counts from 1 the calls of a model that knows its input. Keras 3 does so for a
   * Functional model, and only among the outputs.
   */
  private int firstCall(KerasLayer layer, boolean asOutput) {
    if (!KerasModel.describes(layer.entry)) return 0;
    KerasModel nested = layer.nested == null ? new KerasModel(layer.entry, "") : layer.nested;
    if (version >= 3) return asOutput && !nested.sequential ? 1 : 0;
    return !nested.sequential || nested.layers.get(0).declaredShape().isPresent() ? 1 : 0;
  }

  /** Returns its place among the outputs. */
  private int append(KerasModel model, JsonArray signal) {
    JsonObject config = model.config().json();
    JsonElement outputs = config.get(OUTPUTS);
    if (outputs instanceof JsonObject tuple && tuple.has("class_name"))
      outputs =
          Stream.of("items", "config", "value")
              .map(tuple::get)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse(tuple);
    if (outputs instanceof JsonObject byName) {
      if (!model.equals(top)) throw refusal(model, "it gives its outputs by name");
      byName.add(InboundNode.layer(signal), signal);
    } else if (outputs.getAsJsonArray().get(0).isJsonPrimitive())
      config.add(OUTPUTS, Json.of(List.of(outputs, signal)));
    else outputs.getAsJsonArray().add(signal);
    return model.ends(OUTPUTS).size() - 1;
  }

  /**
   * An output is called after its layer, so a nested model's signal goes through one that does
   * nothing.
   */
  private JsonArray named(JsonArray signal, String name) {
    KerasLayer layer =
        new KerasLayer(
            entry("Activation", Json.with("name", name).with("activation", "linear")), top);
    connect(layer, signal);
    top.layers.add(layer);
    return InboundNode.reference(name, 0);
  }

  /** Writes out the calls that a Sequential implies. */
  private void wire(KerasModel model) {
    if (!model.layers.get(0).isInput()) model.layers.add(0, input(model));
    KerasLayer previous = null;
    for (KerasLayer layer : model.layers) {
      connect(
          layer,
          previous == null
              ? null
              : InboundNode.reference(previous.name(), firstCall(previous, false)));
      previous = layer;
    }
    KerasLayer last = model.layers.get(model.layers.size() - 1);
    if (last.nested != null && !last.nested.sequential && last.nested.ends(OUTPUTS).size() > 1)
      throw refusal(model, "its last layer has several outputs");
    JsonArray input = InboundNode.reference(model.layers.get(0).name(), 0);
    JsonObject config =
        Json.with("name", model.config().text("name", "model"))
            .with("trainable", model.config().flag("trainable", true))
            .with("layers", List.of())
            .with("input_layers", bareInput ? input : List.of(input))
            .with(OUTPUTS, List.of(InboundNode.reference(last.name(), firstCall(last, true))))
            .build();
    model.entry.add("config", config);
    model.entry.remove("build_config");
    // A .keras file keeps weights under the name of the class that is loaded. Old versions know
    // only Model.
    boolean hasModules = model.entry.has("module");
    model.entry.addProperty("class_name", hasModules ? "Functional" : "Model");
    if (hasModules) {
      model.entry.addProperty(
          "module", version >= 3 ? "keras.src.models.functional" : "keras.src.engine.functional");
      model.entry.addProperty("registered_name", "Functional");
    }
    model.sequential = false;
  }

  private KerasLayer input(KerasModel model) {
    KerasLayer first = model.layers.get(0);
    if (!model.equals(top)
        && first.declaredShape().isEmpty()
        && !model.config().has("build_input_shape"))
      throw refusal(model, "it does not say what shape its input has");
    long[] shape = first.declaredShape().orElseGet(() -> KerasInputs.impliedShape(model, first));
    List<Optional<Long>> lengths =
        IntStream.range(0, shape.length)
            .mapToObj(axis -> Optional.of(shape[axis]).filter(length -> length > 0))
            .toList();
    Json.Members config =
        Json.with("name", Names.unique(first.name() + "_input", model.names()))
            .with(version >= 3 ? "batch_shape" : "batch_input_shape", lengths);
    return new KerasLayer(
        entry(
            "InputLayer",
            config.with(
                "dtype", first.config().policy().equals("float64") ? "float64" : "float32")),
        model);
  }

  private JsonObject entry(String className, Json.Members config) {
    Json.Members entry = Json.with("class_name", className).with("config", config);
    return (top.entry.has("module")
            ? entry.with("module", "keras.layers").with("registered_name", null)
            : entry)
        .build();
  }

  /**
   * Gives a layer one call; or none, for an input. Keras 3 replaces the tensor that stands for the
   * source, so its shape does not matter.
   */
  private void connect(KerasLayer layer, @Nullable JsonArray source) {
    Json.Members tensor =
        Json.with("class_name", "__keras_tensor__")
            .with(
                "config",
                Json.with("shape", List.of(Optional.empty()))
                    .with("dtype", "float32")
                    .with("keras_history", source));
    Object call =
        version >= 3
            ? Json.with("args", List.of(tensor)).with("kwargs", new JsonObject())
            : Collections.singletonList(source);
    layer.entry.addProperty("name", layer.name());
    layer.entry.add("inbound_nodes", Json.of(source == null ? List.of() : List.of(call)));
  }

  private static InputException refusal(KerasModel model, String reason) {
    return new InputException(
        "The signals in the model \"%s\" cannot become outputs, since %s. Use %s in place of %s, and read them from its layers.",
        model.config().text("name", ""),
        reason,
        new Spelling("--preserve-names", "preserveNames(true)"),
        new Spelling("--expose", "expose(true)"));
  }
}
