package org.descrambler.keras.internal;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.Signal;
import org.descrambler.keras.internal.layers.Unsupported;

/** How the arguments of a call become the inputs of a nested model. */
record Nesting(KerasModel model, Given given, Ops ops) {
  private static final Set<String> KEYWORDS = Set.of("training", "mask");

  int inputs() {
    return model.sequential ? given.positional().size() : model.ends("input_layers").size();
  }

  /** The tensors in the model's order, if they can enter it with nothing changed. */
  Optional<List<Flow>> asTheyAre() {
    if (!given.ownMasks().isEmpty()) return Optional.empty();
    try {
      List<Flow> flows = given.positional();
      if (flows.stream().allMatch(flow -> flow.signal != null)) masked();
      return Optional.of(order().stream().map(flows::get).toList());
    } catch (RuntimeException notUnderstood) {
      // The caller records the reason.
      return Optional.empty();
    }
  }

  /** The signals in the model's order, under the masks that they are given. */
  List<Signal> masked() {
    Config keywords = given.keywords();
    for (String key : keywords.keys())
      Unsupported.unless(
          KEYWORDS.contains(key) || !keywords.has(key),
          "its argument " + key + " is not understood");
    List<Signal> signals = given.inputs(ops);
    Unsupported.unless(signals.size() == given.positional().size(), "it is given a constant");
    List<Signal> ordered = order().stream().map(signals::get).toList();
    List<KerasLayer> declared = model.inputLayers();
    for (int i = 0; i < declared.size(); i++) {
      Signal signal = ordered.get(i);
      Unsupported.unless(
          given.all().stream().anyMatch(flow -> flow.blocked != null)
              || declared.get(i).declaredShape().stream()
                  .allMatch(shape -> shape.length == signal.rank()),
          "it is given a tensor of another rank than its input's");
    }
    return ordered;
  }

  /**
   * For each input, the place of its tensor among those given. A dictionary finds a list of inputs
   * by their names.
   */
  private List<Integer> order() {
    Unsupported.unless(
        given.positional().size() == inputs(), "it is not given one tensor for each input");
    List<Integer> places = IntStream.range(0, inputs()).boxed().toList();
    if (model.sequential
        || !(given.node().arguments().get(0) instanceof JsonObject dictionary)
        || dictionary.has("class_name")) return places;
    List<String> keys = new Config(dictionary).keys();
    List<String> wanted =
        model.config().get("input_layers") instanceof JsonObject named
            ? new Config(named).keys()
            : model.inputLayers().stream().map(KerasLayer::name).toList();
    Unsupported.unless(
        keys.size() == inputs() && keys.containsAll(wanted),
        "the keys that it is given are not those of its inputs");
    return wanted.stream().map(keys::indexOf).toList();
  }
}
