package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Json;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;

/** What looks like a dense layer and cannot be tapped. It is listed, so that no layer vanishes. */
final class UntappableLayers {
  private UntappableLayers() {}

  /** Those beside the layers that were found. A size of 0 is one that is not known. */
  static List<DenseLayer> beside(KerasModel model, Set<String> found) {
    Set<String> names = new HashSet<>(found);
    List<DenseLayer> listed = new ArrayList<>();
    for (KerasLayer layer : model.leaves().filter(leaf -> !found.contains(leaf.path())).toList()) {
      reason(layer)
          .ifPresent(
              reason -> listed.add(describe(Names.unique(layer.path(), names), layer, reason)));
      if (layer.denseEntry().isPresent()) continue;
      for (Config inner : inside(layer.config().json()).toList()) {
        String name = Names.unique(layer.path() + "/" + inner.text("name", "dense"), names);
        int units = inner.has("units") ? (int) inner.integer("units") : 0;
        DenseLayer.Builder enclosed =
            DenseLayer.named(name, 0, units).form(DenseLayer.Form.ENCLOSED);
        listed.add(enclosed.hidden(true).obstacle(enclosure(layer)).build());
      }
    }
    return listed;
  }

  private static String enclosure(KerasLayer layer) {
    if (KerasModel.describes(layer.entry))
      return "it lies inside \"%s\" beside a custom layer, and a .h5 file does not tell their weights apart; save the model as .keras"
          .formatted(layer.path());
    return Messages.enclosed("the %s \"%s\"".formatted(layer.className(), layer.path()));
  }

  private static Optional<String> reason(KerasLayer layer) {
    if (layer.denseEntry().isPresent() && layer.denseConfig().has("lora_rank"))
      return Optional.of(DenseCalls.LORA);
    if (layer.denseEntry().isPresent())
      return Optional.of("it is never called, or its kernel is no matrix; save the model again");
    if (layer.isPointwise())
      return Optional.of(
          layer.config().isAllOnes("strides")
              ? "it is a 1x1 convolution with its channels first; build the model with channels_last"
              : Messages.stridedPointwise());
    if (layer.className().equals("EinsumDense"))
      return Optional.of(
          "it is not one matrix on the last axis with one bias for each neuron; use Dense and Reshape in its place");
    if (multipliesByAConstant(layer))
      return Optional.of(
          "its matrix is a constant of the description, and no weight; use a Dense in its place");
    if (layer.className().matches("(.*>)?Dense"))
      return Optional.of(
          "it is a custom class, whose code is not run; copy its weights into a built-in Dense");
    return Optional.empty();
  }

  private static boolean multipliesByAConstant(KerasLayer layer) {
    return layer.isOperation()
        && layer.functionName().matches("Matmul|linalg.matmul")
        && requireNonNull(layer.owner.calls().get(layer)).stream()
            .anyMatch(call -> call.all().size() == 1);
  }

  private static DenseLayer describe(String name, KerasLayer layer, String reason) {
    long[] size =
        layer.weights.isEmpty() || layer.values().get(0).shape().length < 2
            ? new long[2]
            : layer.kernel();
    return DenseLayer.named(name, (int) size[0], (int) size[1])
        .form(layer.isPointwise() ? DenseLayer.Form.POINTWISE : DenseLayer.Form.ENCLOSED)
        .hidden(true)
        .obstacle(reason)
        .build();
  }

  /** The settings of each Dense that is described somewhere in these. */
  private static Stream<Config> inside(JsonElement settings) {
    if (settings.isJsonArray())
      return Json.list(settings).stream().flatMap(UntappableLayers::inside);
    if (!(settings instanceof JsonObject object)) return Stream.empty();
    if (new JsonPrimitive("Dense").equals(object.get("class_name"))
        && object.get("config") instanceof JsonObject own) return Stream.of(new Config(own));
    return object.entrySet().stream().flatMap(member -> inside(member.getValue()));
  }
}
