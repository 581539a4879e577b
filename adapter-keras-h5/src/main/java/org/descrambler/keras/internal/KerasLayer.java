package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.Kinds;
import org.descrambler.keras.internal.layers.LayerKind;
import org.descrambler.keras.internal.layers.Unsupported;
import org.jspecify.annotations.Nullable;

/** A layer's entry in the description, with its weights. A nested model is a layer too. */
final class KerasLayer {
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

  /** Its group in a .keras file. */
  H5Node group = new H5Node();

  KerasLayer(JsonObject entry, KerasModel owner) {
    this.entry = entry;
    this.owner = owner;
    if (KerasModel.describes(entry)) nested = new KerasModel(entry, path() + "/");
  }

  String className() {
    return entry.get("class_name").getAsString();
  }

  Config config() {
    return new Config(
        entry.get("config") instanceof JsonObject settings ? settings : new JsonObject());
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

  /** Whether it is one of Keras 3's bare operations, which are not layers and have no group. */
  boolean isOperation() {
    return module().startsWith("keras.src.ops") || module().startsWith("keras.ops");
  }

  /** Empty for a custom class, even one that has a built-in's name. */
  Optional<LayerKind> kind() {
    boolean builtIn =
        isOperation()
            ? Set.of("Add", "Subtract", "Multiply").contains(className())
            : !entry.has("module") || module().matches("(tf_)?keras(\\..*)?");
    return builtIn ? Kinds.find(className()) : Optional.empty();
  }

  /** How many weights its kind says that it has, if that is known. */
  OptionalInt expectedWeights() {
    try {
      return isInput() || isOperation()
          ? OptionalInt.of(0)
          : kind().stream().mapToInt(kind -> kind.weights(config())).findFirst();
    } catch (Unsupported e) {
      return OptionalInt.empty();
    }
  }

  /** The entry of the Dense that it is, or that it applies at each step. */
  Optional<JsonObject> denseEntry() {
    if (className().equals("TimeDistributed") && config().innerClass("layer").equals("Dense"))
      return Optional.of(config().get("layer").getAsJsonObject());
    return className().equals("Dense") && kind().isPresent()
        ? Optional.of(entry)
        : Optional.empty();
  }

  Config denseConfig() {
    return new Config(denseEntry().orElse(entry).getAsJsonObject("config"));
  }

  List<H5Value.Numbers> values() {
    return weights.stream().map(Weight::numbers).toList();
  }

  private String module() {
    return new Config(entry).text("module", "");
  }
}
