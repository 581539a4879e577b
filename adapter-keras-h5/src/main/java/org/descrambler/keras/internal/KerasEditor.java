package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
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
import org.descrambler.spi.ExportOptions;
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
  private final ExportOptions options;

  KerasEditor(KerasModel model, ExportOptions options) {
    this.options = options;
    layers = model.leaves().collect(Collectors.toMap(KerasLayer::path, layer -> layer));
    model.leaves().forEach(layer -> names.addAll(layer.owner.names()));
  }

  void apply(Edit edit, DenseCalls dense) {
    KerasLayer layer = requireNonNull(layers.get(edit.layer()));
    H5Value.Numbers kernel = kernel(layer, edit.weights());
    layer.weights.get(0).dataset().value = kernel;
    if (edit.bias() != null) set(layer.weights.get(1), edit.bias());
    if (!edit.keepsWeightsOf(dense.described()))
      release(layer, "kernel_constraint", "W_constraint");
    if (!edit.keepsBiasOf(dense.described())) release(layer, "bias_constraint", "b_constraint");
    for (KerasLayer step : edit.order() == null ? Set.<KerasLayer>of() : dense.chain())
      requireNonNull(layers.get(step.path()))
          .weights
          .forEach(weight -> weight.dataset().value = reordered(weight.numbers(), edit));
    SymbolicTensor.Step first = dense.calls().get(0);
    String layout = first.inputs.get(0).layer();
    inputs.put(
        edit.layer(), edit.before() == null ? layout : insertBefore(layer, edit.before()).path());
    if (edit.after() != null)
      insertAfter(layer, edit.after(), options.preserveNames() || dense.isOutput());
    if (options.kind() == ExportOptions.Kind.STRETCHED) freeze(layer);
    outputs.put(edit.layer(), layer.path());
  }

  /** A matrix as the layer stores its own. */
  private static H5Value.Numbers kernel(KerasLayer like, DMatrixRMaj matrix) {
    H5Value.Numbers own = like.values().get(0);
    long[] shape = own.shape().clone();
    shape[shape.length - 2] = matrix.numCols;
    shape[shape.length - 1] = matrix.numRows;
    return H5Value.Numbers.of(own.type(), shape, CommonOps_DDRM.transpose(matrix, null).data);
  }

  private static void freeze(KerasLayer layer) {
    layer.config().json().addProperty("trainable", false);
    layer.denseConfig().json().addProperty("trainable", false);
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

  /** A parameter of a per-neuron step in an edit's order, if it has a value for each neuron. */
  static H5Value.Numbers reordered(H5Value.Numbers parameter, Edit edit) {
    long[] shape = parameter.shape();
    if (shape.length == 0 || shape[shape.length - 1] != edit.weights().numRows) return parameter;
    return H5Value.Numbers.of(parameter.type(), shape, edit.reordered(parameter.values()));
  }

  private KerasLayer insertBefore(KerasLayer layer, DMatrixRMaj matrix) {
    KerasModel model = layer.owner;
    boolean factored = options.kind() == ExportOptions.Kind.REDUCED;
    KerasLayer map = linearMap(layer, nameBefore(layer.name()), matrix);
    if (factored && layer.denseConfig().has("kernel_regularizer"))
      map.config().json().add("kernel_regularizer", layer.denseConfig().get("kernel_regularizer"));
    if (factored) narrow(layer, matrix.numRows);
    else freeze(map);
    for (String key : INPUT_SHAPE)
      if (layer.config().has(key)) map.config().json().add(key, layer.config().json().remove(key));
    if (!model.sequential) {
      List<InboundNode> calls = requireNonNull(model.calls().get(layer));
      connect(map, layer, matrix.numCols, call -> calls.get(call).positional().get(0));
      for (int call = 0; call < calls.size(); call++)
        point(calls.get(call).positional().get(0), InboundNode.reference(map.name(), call));
    }
    model.layers.add(model.layers.indexOf(layer), map);
    return map;
  }

  private String nameBefore(String layer) {
    if (options.kind() == ExportOptions.Kind.REDUCED) return Names.components(layer, names);
    return options.preserveNames()
        ? Names.descrambledInput(layer, names)
        : Names.mapBefore(layer, names);
  }

  /** Tells a layer that it now has so many inputs, wherever its entry says how many. */
  private static void narrow(KerasLayer layer, int inputs) {
    for (JsonObject entry : List.of(layer.entry, layer.denseEntry().orElseThrow()))
      if (entry.get("build_config") instanceof JsonObject built)
        setWidth(built.get("input_shape"), inputs);
    if (layer.denseConfig().has("input_dim"))
      layer.denseConfig().json().addProperty("input_dim", inputs);
  }

  /**
   * The map may take the layer's name. For an output it must, since a compile configuration names
   * those.
   */
  private void insertAfter(KerasLayer layer, DMatrixRMaj matrix, boolean takesName) {
    KerasModel model = layer.owner;
    String name = layer.name();
    KerasLayer map = linearMap(layer, takesName ? name : Names.mapAfter(name, names), matrix);
    freeze(map);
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
    if (takesName) layer.rename(Names.descrambled(name, names));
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
   * A layer without bias or activation, copied from the layer's own entry so that the dialect is
   * the same.
   */
  private static KerasLayer linearMap(KerasLayer beside, String name, DMatrixRMaj matrix) {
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

    config.addProperty("activation", "linear");
    KerasLayer map = new KerasLayer(entry, beside.owner);
    map.rename(name);
    H5Node kernel = map.group.make("vars/0");
    kernel.value = kernel(beside, matrix);
    map.weights.add(new KerasLayer.Weight(name + "/kernel:0", kernel));

    return map;
  }
}
