package org.descrambler.keras.internal.layers;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.descrambler.support.Json;

/** Bidirectional, around any of the recurrent layers. */
record Bidirectional() implements LayerKind {
  @Override
  public int weights(Config config) {
    return LayerKinds.inside(config, "layer").weights(config.inner("layer"))
        + LayerKinds.inside(config, backward(config)).weights(config.inner(backward(config)));
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    if (!(LayerKinds.inside(config, "layer") instanceof Recurrent first
        && LayerKinds.inside(config, backward(config)) instanceof Recurrent second))
      throw new UnsupportedLayerException("it wraps no recurrent layer");
    Config forward = config.inner("layer");
    for (String key : List.of("layer", backward(config)))
      KnownSettings.checkCall(
          config.innerClass(key), call.inner(config.inner(key), List.of(), List.of()));
    UnsupportedLayerException.unless(
        !forward.flag("go_backwards", false), "its forward layer goes backwards");
    JsonObject reversed = Json.copy(config.inner(backward(config)).json());
    reversed.addProperty("go_backwards", true);
    int split = first.weights(forward);
    List<GraphTensor> states = Recurrent.initialStates(call);
    BiFunction<Integer, Integer, List<GraphTensor>> inputs =
        (from, to) ->
            Stream.concat(Stream.of(call.input()), states.subList(from, to).stream()).toList();
    List<GraphTensor> ahead =
        first.run(
            call.inner(
                forward, call.weights().subList(0, split), inputs.apply(0, states.size() / 2)),
            ops,
            true);
    List<GraphTensor> back =
        second.run(
            call.inner(
                new Config(reversed),
                call.weights().subList(split, call.weights().size()),
                inputs.apply(states.size() / 2, states.size())),
            ops,
            true);
    GraphTensor a = ahead.get(0);
    GraphTensor b = back.get(0);
    List<GraphTensor> merged =
        switch (config.text("merge_mode", "")) {
          case "concat" ->
              List.of(a.resized(ops.concat(-1, a.name(), b.name()), a.last() + b.last()));
          case "sum" -> List.of(a.renamed(ops.add(a.name(), b.name())));
          case "mul" -> List.of(a.renamed(ops.mul(a.name(), b.name())));
          case "ave" -> List.of(a.renamed(ops.mul(ops.add(a.name(), b.name()), ops.scalar(0.5))));
          default -> List.of(a, b);
        };
    return Stream.of(merged, ahead.subList(1, ahead.size()), back.subList(1, back.size()))
        .flatMap(List::stream)
        .toList();
  }

  private static String backward(Config config) {
    return config.has("backward_layer") ? "backward_layer" : "layer";
  }
}
