package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.EinsumDense;
import org.descrambler.keras.internal.layers.LayerKind;
import org.descrambler.keras.internal.layers.LayerKinds;
import org.descrambler.keras.internal.layers.Operation;
import org.descrambler.keras.internal.layers.Operations;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;

/** A layer's entry in the description, with its weights. A nested model is a layer too. */
final class KerasLayer {
  private static final String VOCABULARY = "vocabulary.txt";

  /** A weight: its path in a .h5 layer's group, and its dataset. */
  record Weight(String name, H5Node dataset) {
    H5Value.Numbers numbers() {
      return (H5Value.Numbers) requireNonNull(dataset.value);
    }
  }

  final JsonObject entry;
  final KerasModel owner;
  final List<Weight> weights = new ArrayList<>();

  /** The model inside, unless its weights cannot be told apart. */
  @Nullable KerasModel nested;

  /** Whether it also serves in another model, which an edit would leave behind. */
  boolean sharedBetweenModels;

  /** Its group in a .keras file. */
  H5Node group = new H5Node();

  /** The path of that group, which is also that of its assets. */
  String groupPath = "";

  /** The files that it keeps among a .keras file's assets, by their names. */
  final Map<String, byte[]> assets = new LinkedHashMap<>();

  KerasLayer(JsonObject entry, KerasModel owner) {
    this.entry = entry;
    this.owner = owner;
    if (KerasModel.describes(entry)) nested = new KerasModel(entry, path() + "/");
  }

  String className() {
    return entry.get("class_name").getAsString();
  }

  Config config() {
    return Config.ofEntry(entry);
  }

  /** A lookup that was adapted keeps its vocabulary in a file, a token to a line. */
  Config configWithVocabulary() {
    byte[] file = assets.get(VOCABULARY);
    if (file == null || config().has("vocabulary")) return config();
    Charset encoding =
        hasWindowsVocabulary() ? Charset.forName("windows-1252") : StandardCharsets.UTF_8;
    return config().with("vocabulary", Json.of(List.of(new String(file, encoding).split("\\R"))));
  }

  /** Keras writes that file in the system's encoding, and does not say which it is. */
  boolean hasWindowsVocabulary() {
    byte[] file = assets.get(VOCABULARY);
    return file != null
        && !Arrays.equals(
            new String(file, StandardCharsets.UTF_8).getBytes(StandardCharsets.UTF_8), file);
  }

  String name() {
    return entry.has("name") ? entry.get("name").getAsString() : config().text("name", className());
  }

  /** Its name, after those of the models around it. */
  String path() {
    return owner.prefix + name();
  }

  void rename(String name) {
    if (entry.has("name")) entry.addProperty("name", name);
    config().json().addProperty("name", name);
  }

  boolean isInput() {
    return className().equals("InputLayer");
  }

  /** Itself, or if it is a model, the layers inside at any depth. */
  Stream<KerasLayer> leaves() {
    return nested == null ? Stream.of(this) : nested.leaves();
  }

  /** Its calls, as they are written. */
  List<JsonElement> inboundNodes() {
    return Json.list(entry.get("inbound_nodes"));
  }

  /**
   * Whether it is a bare function, and has no weights: one of Keras 3's operations, or a
   * TFOpLambda.
   */
  boolean isOperation() {
    return isKerasOperation() || className().matches("(TF|Slicing)OpLambda");
  }

  /**
   * These are not layers, and have no group. A .h5 file names no modules, but only layers say
   * whether they are trainable.
   */
  boolean isKerasOperation() {
    if (entry.has("module"))
      return new Config(entry)
          .text("module", "")
          .matches("keras(\\.src)?\\.(ops|activations)\\b.*");
    return Operations.find(className()).isPresent()
        && !config().has("trainable")
        && inboundNodes().stream()
            .anyMatch(node -> node instanceof JsonObject call && call.has("args"));
  }

  Optional<Operation> operation() {
    return isOperation() ? Operations.find(functionName()) : Optional.empty();
  }

  String functionName() {
    return isKerasOperation() ? className() : config().text("function", "");
  }

  /** The shape of its input with the batch axis, if it gives one. */
  Optional<long[]> declaredShape() {
    return Stream.of("batch_shape", "batch_input_shape")
        .filter(config()::has)
        .map(config()::integers)
        .findFirst();
  }

  /** Empty for an operation, and for a custom class, even one that has a built-in's name. */
  Optional<LayerKind> kind() {
    return LayerKinds.isBuiltIn(entry) && !isOperation()
        ? LayerKinds.find(className())
        : Optional.empty();
  }

  /** How many weights its kind says that it has, if that is known. */
  OptionalInt expectedWeights() {
    try {
      return isInput() || isOperation()
          ? OptionalInt.of(0)
          : kind().stream().mapToInt(kind -> kind.weights(config())).findFirst();
    } catch (UnsupportedLayerException e) {
      return OptionalInt.empty();
    }
  }

  /** How many of those an optimiser changes. They come first. */
  int trainableWeights() {
    int count = expectedWeights().orElse(0);
    boolean learns =
        count > 0 && config().flag("trainable", true) && denseConfig().flag("trainable", true);
    return learns ? count - kind().orElseThrow().statistics(config()) : 0;
  }

  /** The entry of the dense layer that it is, or that it applies at each step. */
  Optional<JsonObject> denseEntry() {
    if (kind().isEmpty()) return Optional.empty();
    if (className().equals("TimeDistributed") && config().innerClass("layer").equals("Dense"))
      return Optional.of(config().get("layer").getAsJsonObject());
    boolean dense =
        className().equals("Dense")
            || (className().equals("EinsumDense") && EinsumDense.isPlain(config()))
            || (isPointwise() && config().isAllOnes("strides") && !config().channelsFirst());
    return dense ? Optional.of(entry) : Optional.empty();
  }

  /** Whether it is a 1x1 convolution that mixes all channels. */
  boolean isPointwise() {
    return className().matches("Conv.D")
        && config().has("kernel_size")
        && config().isAllOnes("kernel_size")
        && config().isAllOnes("groups");
  }

  /** The inputs and outputs of its first weight. */
  long[] kernel() {
    long[] shape = values().get(0).shape();
    return Arrays.copyOfRange(shape, shape.length - 2, shape.length);
  }

  DenseLayer.Form form() {
    if (isPointwise()) return DenseLayer.Form.POINTWISE;
    return className().equals("EinsumDense") ? DenseLayer.Form.DERIVED : DenseLayer.Form.PLAIN;
  }

  Config denseConfig() {
    return new Config(denseEntry().orElse(entry).getAsJsonObject("config"));
  }

  List<H5Value.Numbers> values() {
    return weights.stream().map(Weight::numbers).toList();
  }
}
