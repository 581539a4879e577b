package org.descrambler.keras.internal.layers;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.descrambler.support.Json;

/**
 * A layer's settings. Null counts as missing, and a missing setting that is needed is {@link
 * UnsupportedLayerException}.
 */
public record Config(JsonObject json) {
  /** Those of a layer's or a model's entry; none if it has no object of them. */
  public static Config ofEntry(JsonObject entry) {
    return new Config(entry.get("config") instanceof JsonObject own ? own : new JsonObject());
  }

  public boolean has(String key) {
    return json.has(key) && !json.get(key).isJsonNull();
  }

  /** All keys, sorted, also those of nulls. DL4J brings a Gson too old to list them itself. */
  public List<String> keys() {
    return json.entrySet().stream().map(Map.Entry::getKey).sorted().toList();
  }

  public JsonElement get(String key) {
    UnsupportedLayerException.unless(has(key), "it has no setting " + key);
    return json.get(key);
  }

  public boolean flag(String key, boolean otherwise) {
    return has(key) ? get(key).getAsBoolean() : otherwise;
  }

  public double real(String key, double otherwise) {
    return has(key) ? get(key).getAsDouble() : otherwise;
  }

  public String text(String key, String otherwise) {
    return has(key) ? get(key).getAsString() : otherwise;
  }

  /** A number, or nested lists of them, flattened; a null inside is -1. */
  public long[] integers(String key) {
    return flatten(get(key)).mapToLong(value -> (long) value).toArray();
  }

  public long integer(String key) {
    return get(key).getAsLong();
  }

  double[] reals(String key) {
    return flatten(get(key)).toArray();
  }

  /** A list of words or numbers, as they are written. */
  List<String> texts(String key) {
    return leaves(get(key)).map(JsonElement::getAsString).toList();
  }

  /** A copy with one setting changed. */
  public Config with(String key, JsonElement value) {
    JsonObject copy = new JsonObject();
    json.entrySet().forEach(setting -> copy.add(setting.getKey(), setting.getValue()));
    copy.add(key, value);
    return new Config(copy);
  }

  /** The settings of a layer that this one wraps. */
  public Config inner(String key) {
    return new Config(get(key).getAsJsonObject().getAsJsonObject("config"));
  }

  public String innerClass(String key) {
    return get(key).getAsJsonObject().get("class_name").getAsString();
  }

  public boolean channelsFirst() {
    return text("data_format", "").equals("channels_first");
  }

  /** Keras 1 says "bias", its successors "use_bias", and EinsumDense "bias_axes". */
  public int biases() {
    if (has("equation")) return has("bias_axes") ? 1 : 0;
    return flag("use_bias", flag("bias", true)) ? 1 : 0;
  }

  /** Whether a setting with a value for each axis is missing, or all ones. */
  public boolean isAllOnes(String key) {
    return !has(key) || Arrays.stream(integers(key)).allMatch(value -> value == 1);
  }

  /** The name of the dtype policy, such as float32 or mixed_float16. */
  public String policy() {
    return !has("dtype")
        ? "float32"
        : get("dtype").isJsonObject()
            ? inner("dtype").text("name", "quantised")
            : text("dtype", "");
  }

  private static DoubleStream flatten(JsonElement element) {
    return leaves(element).mapToDouble(leaf -> leaf.isJsonNull() ? -1 : leaf.getAsDouble());
  }

  /** Tuples, shapes and arrays come wrapped in objects, differently in each version. */
  private static Stream<JsonElement> leaves(JsonElement element) {
    if (element.isJsonArray()) return Json.list(element).stream().flatMap(Config::leaves);
    if (!element.isJsonObject()) return Stream.of(element);
    return leaves(
        Stream.of("items", "value", "config")
            .map(element.getAsJsonObject()::get)
            .filter(Objects::nonNull)
            .findFirst()
            .orElseThrow());
  }
}
