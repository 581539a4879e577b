package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.layers.Activations;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.DenseKind;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.KnownSettings;
import org.descrambler.keras.internal.layers.LayerCall;
import org.descrambler.keras.internal.layers.LayerKind;
import org.descrambler.keras.internal.layers.Operation;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.spi.Input;
import org.descrambler.support.Names;

/**
 * A Keras model as an ONNX graph. An unknown layer's outputs cannot be computed; a dense layer that
 * reads one gets seeded noise instead, so that edits beyond it can still be checked.
 */
final class OnnxTranslation {

  final Ops ops;
  final List<Input> inputs;
  final List<SymbolicTensor> outputs;
  final List<SymbolicTensor.Step> steps = new ArrayList<>();

  /** What unknown layers and activations read, by keys that an export keeps. */
  final Map<String, GraphTensor> frontier = new LinkedHashMap<>();

  /**
   * The masks that layers make. A sequence that comes out backwards has another than it went in
   * with.
   */
  final List<String> stepMasks = new ArrayList<>();

  private final Map<String, GraphTensor> noise = new HashMap<>();
  private final Map<KerasLayer, Integer> uses = new HashMap<>();
  private final KerasInputs sources;
  private final int version;
  private final MaskRules masks;

  /** In Keras 3, training=True on one call holds for the later ones too. */
  private boolean trainingLingers;

  OnnxTranslation(KerasModel model, MaskRules masks) {
    this.masks = masks;
    version = masks.major();
    List<H5Value.Numbers> kernels =
        model
            .leaves()
            .filter(layer -> layer.denseEntry().isPresent())
            .flatMap(layer -> layer.values().stream())
            .toList();
    ops =
        new Ops(
            !kernels.isEmpty() && kernels.stream().allMatch(kernel -> kernel.type().bytes() == 8));
    sources = new KerasInputs(model, ops);
    outputs = model(model, sources.tensors(), false);
    outputs.forEach(tensor -> tensor.isOutput = true);
    inputs = sources.described();
  }

  private List<SymbolicTensor> model(
      KerasModel model, List<SymbolicTensor> given, boolean training) {
    if (model.sequential) {
      List<SymbolicTensor> tensors = given;
      for (KerasLayer layer : model.layers)
        if (!layer.isInput())
          tensors = List.of(call(layer, CallArguments.of(tensors, training)).apply(0));
      return tensors;
    }
    Function<JsonArray, KerasModel.Use> resolver = model.resolver();
    Map<KerasModel.Use, IntFunction<SymbolicTensor>> done = new HashMap<>();
    List<JsonArray> ends = model.ends("input_layers");
    for (int i = 0; i < ends.size(); i++) {
      SymbolicTensor tensor = given.get(i);
      done.put(resolver.apply(ends.get(i)), index -> tensor);
    }
    Function<JsonArray, SymbolicTensor> lookUp =
        reference ->
            requireNonNull(done.get(resolver.apply(reference))).apply(reference.get(2).getAsInt());
    Map<KerasLayer, List<InboundNode>> calls = model.calls();
    int known = -1;
    while (done.size() > known) {
      known = done.size();
      for (KerasLayer layer : model.layers) {
        List<InboundNode> nodes = requireNonNull(calls.get(layer));
        for (int i = 0; i < nodes.size(); i++) {
          KerasModel.Use use = new KerasModel.Use(layer, i);
          boolean ready =
              !done.containsKey(use)
                  && nodes.get(i).all().stream().map(resolver).allMatch(done::containsKey);
          if (ready) done.put(use, call(layer, CallArguments.of(nodes.get(i), lookUp, training)));
        }
      }
    }
    return model.ends("output_layers").stream().map(lookUp).toList();
  }

  private IntFunction<SymbolicTensor> call(KerasLayer layer, CallArguments asWritten) {
    CallArguments given =
        trainingLingers && !asWritten.node().keywords().has("training")
            ? new CallArguments(asWritten.node(), asWritten.resolved(), true)
            : asWritten;
    trainingLingers |= version >= 3 && given.training();
    if (layer.nested == null) return step(layer, given, step -> translate(step, given))::output;
    NestedInputs nested = new NestedInputs(layer.nested, given, ops);
    List<SymbolicTensor> inputs = nested.asTheyAre().orElse(null);
    if (inputs == null) {
      SymbolicTensor.Step entry = step(layer, given, step -> nested.masked());
      inputs = IntStream.range(0, nested.inputs()).mapToObj(entry::output).toList();
    }
    return model(layer.nested, inputs, given.training())::get;
  }

  /** Records a call with its results; or if it cannot be translated, why not. */
  private SymbolicTensor.Step step(
      KerasLayer layer,
      CallArguments given,
      Function<SymbolicTensor.Step, List<GraphTensor>> translation) {
    List<SymbolicTensor> all = given.all();
    String key = Names.original(layer.path()) + "#" + uses.merge(layer, 1, Integer::sum);
    SymbolicTensor.Step step = new SymbolicTensor.Step(layer, all, key);
    steps.add(step);

    try {
      List<GraphTensor> results = translation.apply(step);

      for (int i = 0; i < results.size(); i++) {
        GraphTensor result = masks.passedOn(layer, results.get(i));
        step.outputs.put(i, new SymbolicTensor(key + ":" + i, result, step.blocked));
      }
    } catch (RuntimeException e) {
      step.fault =
          e instanceof UnsupportedLayerException
              ? e.getMessage()
              : "its settings are not understood";
      if (step.blocked == null)
        step.blocked =
            "it follows layer \"%s\" (%s), which cannot be run here: %s"
                .formatted(layer.path(), layer.className(), step.fault);
      if (step.affine != null) frontier.put(step.key + " before its activation", step.affine.pre());
      else
        for (int i = 0; i < all.size(); i++)
          if (all.get(i).signal != null)
            frontier.put(step.key + " input " + (i + 1), requireNonNull(all.get(i).signal));
    }
    return step;
  }

  private List<GraphTensor> translate(SymbolicTensor.Step step, CallArguments given) {
    KerasLayer layer = step.layer;
    UnsupportedLayerException.unless(
        layer.denseEntry().isPresent()
            || step.inputs.stream().allMatch(tensor -> tensor.signal != null),
        "its input cannot be computed");
    if (layer.kind().isPresent() || layer.isOperation()) sources.check(step);
    if (layer.isOperation()) {
      Operation operation =
          layer
              .operation()
              .orElseThrow(() -> new UnsupportedLayerException("its function is unknown"));
      List<Config> named = List.of(layer.config(), new Config(given.node().keywords()));
      return operation.translate(named, given.node().arguments(), given.operands(ops), version);
    }
    LayerKind kind =
        layer.kind().orElseThrow(() -> new UnsupportedLayerException("its class is unknown"));
    KnownSettings.checkSettings(layer.className(), layer.config());
    UnsupportedLayerException.unless(
        kind.weights(layer.config()) == layer.weights.size(),
        "its weights are not those of the built-in layer");
    if (layer.denseEntry().isPresent()) return List.of(dense(step, given));
    LayerCall call =
        new LayerCall(
            layer.configWithVocabulary(),
            layer.values(),
            given.inputs(ops),
            given.tensors(ops),
            given.keywords(),
            version);
    KnownSettings.checkCall(layer.className(), call);
    step.random = given.training() && kind.isRandomInTraining(layer.config());
    List<GraphTensor> results =
        masks.apply(layer, given, call, masked -> kind.translate(masked, ops));
    String mask = results.get(0).mask();
    if (mask != null
        && step.blocked == null
        && layer.className().matches("Embedding|Masking")
        && results.get(0).rank() == 3
        && !stepMasks.contains(mask)) stepMasks.add(mask);
    boolean backwards =
        layer.config().flag("go_backwards", false)
            && layer.config().flag("return_sequences", false);
    if (backwards && !stepMasks.isEmpty()) stepMasks.add(stepMasks.get(0));
    return results;
  }

  private GraphTensor dense(SymbolicTensor.Step step, CallArguments given) {
    SymbolicTensor source = step.inputs.get(0);
    long width = step.layer.kernel()[0];
    GraphTensor input = source.signal;
    if (input == null || (source.blocked != null && input.last() != width)) {
      if (input != null) frontier.put(source.key, input);
      input =
          noise.computeIfAbsent(
              "noise/" + source.key + "/" + width, name -> ops.noise(name, "input0", width));
    }
    List<GraphTensor> inputs =
        source.blocked == null && step.blocked == null ? given.inputs(ops) : List.of(input);
    LayerCall call =
        new LayerCall(
            step.layer.denseConfig(),
            step.layer.values(),
            inputs,
            Map.of(),
            given.keywords(),
            version);
    KnownSettings.checkCall(step.layer.className(), call);
    step.input = inputs.get(0);
    step.affine = DenseKind.affine(call, ops);
    return Activations.apply(call, "activation", step.affine.pre(), ops);
  }
}
