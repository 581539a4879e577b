package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.spi.Edit;
import org.descrambler.support.Json;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Carries out edits on a private copy of a model's description and weights. */
final class KerasEditor {
  private static final List<String> INPUT_SHAPE = List.of("batch_input_shape", "input_dtype");

  final Map<String, String> outputs = new HashMap<>();
  final Map<String, String> inputs = new HashMap<>();

  /** The layers whose constraints were dropped. */
  final Set<String> unconstrained = new LinkedHashSet<>();

  private final Map<String, KerasLayer> layers;
  private final Set<String> names = new HashSet<>();

  KerasEditor(KerasModel model) {
    layers = model.leaves().collect(Collectors.toMap(KerasLayer::path, layer -> layer));
    model.leaves().forEach(layer -> names.addAll(layer.owner.names()));
  }

  void apply(Edit edit, DenseCalls dense) {
    KerasLayer layer = requireNonNull(layers.get(edit.layer()));
    set(layer.weights.get(0), CommonOps_DDRM.transpose(edit.weights(), null).data);
    if (edit.bias() != null) set(layer.weights.get(1), edit.bias());
    if (!edit.keepsWeightsOf(dense.described()))
      release(layer, "kernel_constraint", "W_constraint");
    if (!edit.keepsBiasOf(dense.described())) release(layer, "bias_constraint", "b_constraint");
    for (KerasLayer step : edit.order() == null ? Set.<KerasLayer>of() : dense.chain())
      requireNonNull(layers.get(step.path())).weights.forEach(weight -> reorder(weight, edit));
    SymbolicTensor.Step first = dense.calls().get(0);
    String layout = first.inputs.get(0).layer();
    inputs.put(
        edit.layer(), edit.before() == null ? layout : insertBefore(layer, edit.before()).path());
    if (edit.after() != null)
      insertAfter(
          layer, edit.after(), dense.calls().stream().anyMatch(call -> call.output(0).isOutput));
    outputs.put(edit.layer(), layer.path());
  }

  private void release(KerasLayer layer, String... constraints) {
    for (String key : constraints) {
      if (!layer.denseConfig().has(key)) continue;
      layer.denseConfig().json().add(key, JsonNull.INSTANCE);
      unconstrained.add(layer.path());
    }
  }

  private static void set(KerasLayer.Weight weight, double[] values) {
    weight.dataset().value =
        H5Value.Numbers.of(weight.numbers().type(), weight.numbers().shape(), values);
  }

  private static void reorder(KerasLayer.Weight weight, Edit edit) {
    long[] shape = weight.numbers().shape();
    if (shape.length > 0 && shape[shape.length - 1] == edit.weights().numRows)
      set(weight, edit.reordered(weight.numbers().values()));
  }

  private KerasLayer insertBefore(KerasLayer layer, DMatrixRMaj matrix) {
    KerasModel model = layer.owner;
    KerasLayer map = fixedMap(layer, Names.mapBefore(layer.name(), names), matrix);
    for (String key : INPUT_SHAPE)
      if (layer.config().has(key)) map.config().json().add(key, layer.config().json().remove(key));
    if (!model.sequential) {
      List<InboundNode> calls = requireNonNull(model.calls().get(layer));
      connect(map, layer, matrix.numRows, call -> calls.get(call).positional().get(0));
      for (int call = 0; call < calls.size(); call++)
        point(calls.get(call).positional().get(0), InboundNode.reference(map.name(), call));
    }
    model.layers.add(model.layers.indexOf(layer), map);
    return map;
  }

  /**
   * A compile configuration names the outputs, so an output's name goes to the map that now ends
   * it.
   */
  private void insertAfter(KerasLayer layer, DMatrixRMaj matrix, boolean isOutput) {
    KerasModel model = layer.owner;
    String name = layer.name();
    KerasLayer map = fixedMap(layer, isOutput ? name : Names.mapAfter(name, names), matrix);
    JsonObject own = layer.denseConfig().json();
    for (String key : List.of("activation", "activity_regularizer"))
      if (layer.denseConfig().has(key)) map.config().json().add(key, own.remove(key));
    own.addProperty("activation", "linear");
    if (!model.sequential) {
      Function<JsonArray, KerasModel.Use> resolver = model.resolver();
      List<JsonArray> readers =
          model.references().stream()
              .filter(reference -> InboundNode.layer(reference).equals(name))
              .toList();
      readers.forEach(
          reference ->
              point(
                  reference, InboundNode.reference(map.name(), resolver.apply(reference).call())));
    }
    if (isOutput) layer.rename(Names.descrambled(name, names));
    if (!model.sequential)
      connect(map, layer, matrix.numRows, call -> InboundNode.reference(layer.name(), call));
    model.layers.add(model.layers.indexOf(layer) + 1, map);
  }

  private static void point(JsonArray reference, JsonArray target) {
    for (int i = 0; i < 3; i++) reference.set(i, target.get(i));
  }

  /** Gives the map one call for each of the layer's, in the layer's own dialect. */
  private static void connect(
      KerasLayer map, KerasLayer layer, int width, IntFunction<JsonArray> source) {
    List<JsonElement> nodes = layer.inboundNodes();
    JsonArray own = new JsonArray();
    for (int call = 0; call < nodes.size(); call++) {
      JsonArray reference = InboundNode.reference("", 0);
      point(reference, source.apply(call));
      if (nodes.get(call) instanceof JsonObject keras3) {
        JsonObject tensor =
            Json.copy(InboundNode.parse(keras3, Set.of()).arguments().get(0).getAsJsonObject());
        tensor.getAsJsonObject("config").add("keras_history", reference);
        setWidth(tensor.getAsJsonObject("config").get("shape"), width);
        own.add(Json.with("args", List.of(tensor)).with("kwargs", new JsonObject()).build());
      } else {
        if (nodes.get(call).getAsJsonArray().get(0).getAsJsonArray().size() > 3)
          reference.add(new JsonObject());
        own.add(Json.of(List.of(reference)));
      }
    }
    map.entry.addProperty("name", map.name());
    map.entry.add("inbound_nodes", own);
  }

  private static void setWidth(@Nullable JsonElement shape, int width) {
    // A tuple may come wrapped.
    if (shape instanceof JsonObject wrapper)
      Stream.of("items", "config", "value").forEach(key -> setWidth(wrapper.get(key), width));
    if (shape instanceof JsonArray lengths)
      lengths.set(lengths.size() - 1, new JsonPrimitive(width));
  }

  /**
   * A frozen layer without bias, copied from the layer's own entry so that the dialect is the same.
   */
  private static KerasLayer fixedMap(KerasLayer beside, String name, DMatrixRMaj matrix) {
    JsonObject entry = Json.copy(beside.denseEntry().orElseThrow());
    entry.remove("shared_object_id");
    entry.remove("build_config");
    JsonObject config = entry.getAsJsonObject("config");
    INPUT_SHAPE.forEach(config::remove);
    String notCopied = "input_dim|lora_.*|.*_(initializer|regularizer|constraint)";
    config.entrySet().removeIf(setting -> setting.getKey().matches(notCopied));
    for (String key : List.of("units", "output_dim", "filters"))
      if (config.has(key)) config.addProperty(key, matrix.numRows);
    if (config.has("equation")) {
      setWidth(config.get("output_shape"), matrix.numRows);
      config.add("bias_axes", JsonNull.INSTANCE);
    } else config.addProperty(config.has("output_dim") ? "bias" : "use_bias", false);
    long[] shape = beside.values().get(0).shape().clone();
    Arrays.fill(shape, shape.length - 2, shape.length, matrix.numRows);
    config.addProperty("activation", "linear");
    config.addProperty("trainable", false);
    KerasLayer map = new KerasLayer(entry, beside.owner);
    map.rename(name);
    H5Node kernel = map.group.make("vars/0");
    double[] values = CommonOps_DDRM.transpose(matrix, null).data;
    kernel.value = H5Value.Numbers.of(beside.values().get(0).type(), shape, values);
    map.weights.add(new KerasLayer.Weight(name + "/kernel:0", kernel));

    return map;
  }
}
