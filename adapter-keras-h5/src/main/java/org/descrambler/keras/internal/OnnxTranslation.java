package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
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
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/**
 * A Keras model as an ONNX graph. An unknown layer's outputs cannot be computed; a dense layer that
 * reads one gets seeded noise instead, so that edits beyond it can still be checked.
 */
final class OnnxTranslation {

  final Ops ops;
  final List<Input> inputs = new ArrayList<>();
  final List<SymbolicTensor> outputs;
  final List<SymbolicTensor.Step> steps = new ArrayList<>();

  /** What unknown layers and activations read, by keys that an export keeps. */
  final Map<String, GraphTensor> frontier = new LinkedHashMap<>();

  private final Map<String, GraphTensor> noise = new HashMap<>();
  private final Map<KerasLayer, Integer> uses = new HashMap<>();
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
    Function<JsonArray, KerasModel.Use> resolver =
        model.sequential
            ? reference -> new KerasModel.Use(model.layers.get(0), 0)
            : model.resolver();
    List<JsonArray> sources =
        model.sequential ? List.of(new JsonArray()) : model.ends("input_layers");
    List<SymbolicTensor> flows =
        sources.stream().map(resolver).map(use -> input(model, use.layer())).toList();
    outputs = model(model, flows, false);
    outputs.forEach(flow -> flow.isOutput = true);
    for (int i = 0; i < flows.size(); i++) {
      // Keras casts whatever it is given, so only indices and categories must be whole.
      boolean indices =
          flows.get(i).readers.stream()
              .anyMatch(step -> step.layer.className().matches("Embedding|CategoryEncoding"));
      Input input = inputs.get(i);
      if (indices)
        inputs.set(
            i, new Input(input.name(), ElementType.INT64, input.shape(), input.typicalShape()));
    }
  }

  private SymbolicTensor input(KerasModel model, KerasLayer first) {
    long[] shape =
        first
            .declaredShape()
            .or(
                () ->
                    Optional.of(model.config())
                        .filter(own -> own.has("build_input_shape"))
                        .map(own -> own.integers("build_input_shape")))
            .or(() -> first.denseEntry().map(dense -> new long[] {-1, first.kernel()[0]}))
            .orElseThrow(
                () ->
                    new InputException(
                        "The Keras model does not say what shape its input has. Give it an Input layer, and save it again."));
    shape[0] = -1;
    String name = "input" + inputs.size();
    inputs.add(
        Input.of(
            first.isInput() ? first.name() : "input",
            Protos.realType(ops.type()),
            Arrays.copyOfRange(shape, 1, shape.length)));
    ops.graph().addInput(Protos.value(name, ops.type(), shape));
    return new SymbolicTensor(name, new GraphTensor(name, shape, null), null);
  }

  private List<SymbolicTensor> model(
      KerasModel model, List<SymbolicTensor> given, boolean training) {
    if (model.sequential) {
      List<SymbolicTensor> flows = given;
      for (KerasLayer layer : model.layers)
        if (!layer.isInput())
          flows = List.of(call(layer, CallArguments.of(flows, training)).apply(0));
      return flows;
    }
    Function<JsonArray, KerasModel.Use> resolver = model.resolver();
    Map<KerasModel.Use, IntFunction<SymbolicTensor>> done = new HashMap<>();
    List<JsonArray> sources = model.ends("input_layers");
    for (int i = 0; i < sources.size(); i++) {
      SymbolicTensor flow = given.get(i);
      done.put(resolver.apply(sources.get(i)), index -> flow);
    }
    Function<JsonArray, SymbolicTensor> flow =
        reference ->
            requireNonNull(done.get(resolver.apply(reference))).apply(reference.get(2).getAsInt());
    Map<KerasLayer, List<InboundNode>> calls = model.calls();
    int known = -1;
    while (done.size() > known) {
      known = done.size();
      calls.forEach(
          (layer, nodes) -> {
            for (int i = 0; i < nodes.size(); i++) {
              InboundNode node = nodes.get(i);
              if (done.containsKey(new KerasModel.Use(layer, i))
                  || !node.all().stream().map(resolver).allMatch(done::containsKey)) continue;
              done.put(
                  new KerasModel.Use(layer, i),
                  call(layer, CallArguments.of(node, flow, training)));
            }
          });
    }
    return model.ends("output_layers").stream().map(flow).toList();
  }

  private IntFunction<SymbolicTensor> call(KerasLayer layer, CallArguments asWritten) {
    CallArguments given =
        trainingLingers && !asWritten.node().keywords().has("training")
            ? new CallArguments(asWritten.node(), asWritten.flows(), true)
            : asWritten;
    trainingLingers |= version >= 3 && given.training();
    if (layer.nested == null) return step(layer, given, step -> translate(step, given))::output;
    NestedInputs nesting = new NestedInputs(layer.nested, given, ops);
    List<SymbolicTensor> inputs =
        nesting
            .asTheyAre()
            .orElseGet(
                () -> {
                  SymbolicTensor.Step entry = step(layer, given, step -> nesting.masked());
                  return IntStream.range(0, nesting.inputs()).mapToObj(entry::output).toList();
                });
    return model(layer.nested, inputs, given.training())::get;
  }

  /** Records a call with its results; or if it cannot be translated, why not. */
  private SymbolicTensor.Step step(
      KerasLayer layer,
      CallArguments given,
      Function<SymbolicTensor.Step, List<GraphTensor>> translation) {
    List<SymbolicTensor> all = given.all();
    SymbolicTensor.Step step =
        new SymbolicTensor.Step(
            layer, all, Names.original(layer.path()) + "#" + uses.merge(layer, 1, Integer::sum));
    steps.add(step);
    step.blocked =
        all.stream().map(flow -> flow.blocked).filter(Objects::nonNull).findFirst().orElse(null);
    try {
      List<GraphTensor> results = translation.apply(step);

      for (int i = 0; i < results.size(); i++)
        step.outputs.put(
            i,
            new SymbolicTensor(
                step.key + ":" + i, masks.passedOn(layer, results.get(i)), step.blocked));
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
            || step.inputs.stream().allMatch(flow -> flow.signal != null),
        "its input cannot be computed");
    if (layer.isOperation()) {
      LayerCall call =
          new LayerCall(
              layer.config(),
              List.of(),
              List.of(),
              Map.of(),
              new Config(given.node().keywords()),
              version);
      return layer
          .operation()
          .orElseThrow(() -> new UnsupportedLayerException("its function is unknown"))
          .translate(call, given.node().arguments(), given.operands(ops));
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
            layer.config(),
            layer.values(),
            given.inputs(ops),
            given.tensors(ops),
            given.keywords(),
            version);
    KnownSettings.checkCall(layer.className(), call);
    return masks.apply(layer, given, call, masked -> kind.translate(masked, ops));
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
