package org.descrambler.keras.internal;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;

/** How the arguments of a call become the inputs of a nested model. */
record NestedInputs(KerasModel model, CallArguments given, Ops ops) {
  private static final Set<String> KEYWORDS = Set.of("training", "mask");

  int inputs() {
    return model.sequential ? given.positional().size() : model.ends("input_layers").size();
  }

  /** The tensors in the model's order, if they can enter it with nothing changed. */
  Optional<List<SymbolicTensor>> asTheyAre() {
    if (!given.ownMasks().isEmpty()) return Optional.empty();
    try {
      List<SymbolicTensor> tensors = given.positional();
      if (tensors.stream().allMatch(tensor -> tensor.signal != null)) masked();
      return Optional.of(order().stream().map(tensors::get).toList());
    } catch (RuntimeException notUnderstood) {
      // The caller records the reason.
      return Optional.empty();
    }
  }

  /** The signals in the model's order, under the masks that they are given. */
  List<GraphTensor> masked() {
    Config keywords = given.keywords();
    for (String key : keywords.keys())
      UnsupportedLayerException.unless(
          KEYWORDS.contains(key) || !keywords.has(key),
          "its argument " + key + " is not understood");
    List<GraphTensor> signals = given.inputs(ops);
    UnsupportedLayerException.unless(
        signals.size() == given.positional().size(), "it is given a constant");
    List<GraphTensor> ordered = order().stream().map(signals::get).toList();
    List<KerasLayer> declared = model.inputLayers();
    for (int i = 0; i < declared.size(); i++) {
      GraphTensor signal = ordered.get(i);
      UnsupportedLayerException.unless(
          SymbolicTensor.firstBlocked(given.all()) != null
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
    UnsupportedLayerException.unless(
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
    UnsupportedLayerException.unless(
        keys.size() == inputs() && keys.containsAll(wanted),
        "the keys that it is given are not those of its inputs");
    return wanted.stream().map(keys::indexOf).toList();
  }
}
