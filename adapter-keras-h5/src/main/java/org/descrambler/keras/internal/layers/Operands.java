package org.descrambler.keras.internal.layers;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.descrambler.support.Json;

/**
 * Reads the tensors in a call's arguments: other layers' outputs, and constants.
 *
 * @param referenced what each reference in the description stands for, by its identity
 */
public record Operands(IdentityHashMap<JsonArray, GraphTensor> referenced, Ops ops) {
  private static final Set<String> ARRAYS = Set.of("__tensor__", "__numpy__");
  private static final JsonPrimitive CONSTANT = new JsonPrimitive("_CONSTANT_VALUE");

  /** All of them, in the order in which Keras flattens the argument. */
  public List<GraphTensor> of(JsonElement argument) {
    if (argument.isJsonNull()) return List.of();
    if (argument instanceof JsonObject object) return of(object);
    if (argument instanceof JsonArray array && referenced.containsKey(array))
      return List.of(referenced.get(array));
    if (isNumbers(argument)) return List.of(constant(argument, ops));
    List<JsonElement> items = Json.list(argument.getAsJsonArray());
    if (items.size() > 2 && items.get(0).equals(CONSTANT)) return of(items.get(2));
    return items.stream().flatMap(item -> of(item).stream()).toList();
  }

  private List<GraphTensor> of(JsonObject object) {
    String type = new Config(object).text("class_name", "");
    if (type.isEmpty())
      return object.entrySet().stream()
          .sorted(Map.Entry.comparingByKey())
          .flatMap(member -> of(member.getValue()).stream())
          .toList();
    if (type.equals("__keras_tensor__"))
      return of(object.getAsJsonObject("config").get("keras_history"));
    if (type.equals("__tuple__")) return of(unwrapped(object));
    UnsupportedLayerException.unless(ARRAYS.contains(type), "it is given a " + type);
    return List.of(constant(object, ops));
  }

  /**
   * The content of a tuple or array, which each version wraps in its own way; anything else as it
   * is.
   */
  static JsonElement unwrapped(JsonElement element) {
    if (!(element instanceof JsonObject object)
        || !new Config(object).text("class_name", "").matches("__(tuple|tensor|numpy)__"))
      return element;
    JsonObject holder = object.get("config") instanceof JsonObject config ? config : object;
    return holder.has("value") ? holder.get("value") : holder.get("items");
  }

  private static boolean isNumbers(JsonElement element) {
    if (element instanceof JsonPrimitive single) return !single.isString();
    return element instanceof JsonArray array
        && array.size() > 0
        && Json.list(array).stream().allMatch(Operands::isNumbers);
  }

  /** A number, or lists of them nested evenly. */
  static GraphTensor constant(JsonElement given, Ops ops) {
    LongStream.Builder shape = LongStream.builder();
    List<JsonElement> level = List.of(unwrapped(given));
    while (level.get(0) instanceof JsonArray first) {
      UnsupportedLayerException.unless(
          first.size() > 0
              && level.stream().allMatch(row -> row.getAsJsonArray().size() == first.size()),
          "it has an empty or ragged constant");
      shape.add(first.size());
      level =
          level.stream().flatMap(row -> Json.list(row).stream()).map(Operands::unwrapped).toList();
    }
    long[] lengths = shape.build().toArray();
    return new GraphTensor(
        ops.constant(level.stream().mapToDouble(Operands::number).toArray(), lengths),
        lengths,
        null);
  }

  static double number(JsonElement value) {
    if (!value.getAsJsonPrimitive().isBoolean()) return value.getAsDouble();
    return value.getAsBoolean() ? 1 : 0;
  }

  /** The shape to which operands broadcast. The samples must stay along the first axis. */
  static long[] broadcast(List<GraphTensor> operands) {
    int rank = operands.stream().mapToInt(GraphTensor::rank).max().orElseThrow();
    long[] shape = new long[rank];
    Arrays.fill(shape, 1);
    for (GraphTensor x : operands) {
      UnsupportedLayerException.unless(
          x.hasSamples() ? x.rank() == rank : x.rank() < rank || x.shape()[0] == 1,
          "it broadcasts across samples");
      for (int back = 1; back <= x.rank(); back++) {
        long length = x.shape()[x.rank() - back];
        UnsupportedLayerException.unless(
            length <= 1 || shape[rank - back] <= 1 || length == shape[rank - back],
            "its inputs differ in shape");
        if (length > 1 || shape[rank - back] == 1) shape[rank - back] = length;
      }
    }
    return shape;
  }
}
