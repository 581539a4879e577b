package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.layers.Activations;
import org.descrambler.keras.internal.layers.Call;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.keras.internal.layers.DenseKind;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.Signal;
import org.descrambler.keras.internal.layers.Unsupported;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/**
 * A Keras model as an ONNX graph. An unknown layer's outputs cannot be computed; a dense layer that
 * reads one gets seeded noise instead, so that edits beyond it can still be checked.
 */
final class Translation {

  final Ops ops;
  final List<Input> inputs = new ArrayList<>();
  final List<Flow> outputs;
  final List<Flow.Step> steps = new ArrayList<>();

  /** What unknown layers and activations read, by keys that an export keeps. */
  final Map<String, Signal> frontier = new LinkedHashMap<>();

  private final Map<String, Signal> noise = new HashMap<>();
  private final Map<KerasLayer, Integer> uses = new HashMap<>();
  private final int version;

  Translation(KerasModel model, int version) {
    this.version = version;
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
    List<Flow> flows =
        sources.stream().map(resolver).map(use -> input(model, use.layer())).toList();
    outputs = model(model, flows);
    outputs.forEach(flow -> flow.isOutput = true);
    for (int i = 0; i < flows.size(); i++) {
      // Keras casts whatever it is given, so only indices into an embedding must be whole.
      boolean indices =
          flows.get(i).readers.stream()
              .anyMatch(step -> step.layer.className().equals("Embedding"));
      Input input = inputs.get(i);
      if (indices)
        inputs.set(
            i, new Input(input.name(), ElementType.INT64, input.shape(), input.typicalShape()));
    }
  }

  private Flow input(KerasModel model, KerasLayer first) {
    Config config = first.config();
    long[] shape =
        Stream.of("batch_shape", "batch_input_shape")
            .filter(config::has)
            .map(config::integers)
            .findFirst()
            .or(
                () ->
                    Optional.of(model.config())
                        .filter(own -> own.has("build_input_shape"))
                        .map(own -> own.integers("build_input_shape")))
            .or(
                () ->
                    first
                        .denseEntry()
                        .map(dense -> new long[] {-1, first.values().get(0).shape()[0]}))
            .orElseThrow(
                () ->
                    new InputException(
                        "The Keras model does not say what shape its input has. Give it an Input layer, and save it again."));
    shape[0] = -1;
    String name = "input" + inputs.size();
    inputs.add(
        Input.of(
            first.isInput() ? first.name() : "input",
            ops.type() == Protos.DOUBLE ? ElementType.FLOAT64 : ElementType.FLOAT32,
            Arrays.copyOfRange(shape, 1, shape.length)));
    ops.graph().addInput(Protos.value(name, ops.type(), shape));
    return new Flow(name, new Signal(name, shape, null), null);
  }

  private List<Flow> model(KerasModel model, List<Flow> given) {
    if (model.sequential) {
      List<Flow> flows = given;
      for (KerasLayer layer : model.layers)
        if (!layer.isInput())
          flows = List.of(call(layer, flows, Map.of(), new JsonObject()).apply(0));
      return flows;
    }
    Function<JsonArray, KerasModel.Use> resolver = model.resolver();
    Map<KerasModel.Use, IntFunction<Flow>> done = new HashMap<>();
    List<JsonArray> sources = model.ends("input_layers");
    for (int i = 0; i < sources.size(); i++) {
      Flow flow = given.get(i);
      done.put(resolver.apply(sources.get(i)), index -> flow);
    }
    Function<List<JsonArray>, List<Flow>> flows =
        references ->
            references.stream()
                .map(
                    reference ->
                        requireNonNull(done.get(resolver.apply(reference)))
                            .apply(reference.get(2).getAsInt()))
                .toList();
    Map<KerasLayer, List<Inbound>> calls = model.calls();
    int known = -1;
    while (done.size() > known) {
      known = done.size();
      calls.forEach(
          (layer, nodes) -> {
            for (int i = 0; i < nodes.size(); i++) {
              Inbound node = nodes.get(i);
              if (done.containsKey(new KerasModel.Use(layer, i))
                  || !node.all().stream().map(resolver).allMatch(done::containsKey)) continue;
              Map<String, List<Flow>> keyword = new TreeMap<>();
              node.keywordTensors()
                  .forEach((name, references) -> keyword.put(name, flows.apply(references)));
              done.put(
                  new KerasModel.Use(layer, i),
                  call(layer, flows.apply(node.positional()), keyword, node.keywords()));
            }
          });
    }
    return flows.apply(model.ends("output_layers"));
  }

  private IntFunction<Flow> call(
      KerasLayer layer,
      List<Flow> positional,
      Map<String, List<Flow>> keyword,
      JsonObject keywords) {
    if (layer.nested != null) return model(layer.nested, positional)::get;
    Map<String, List<Flow>> tensors = new TreeMap<>(keyword);
    // Keras 3 spells out the masks that layers pass on; here each signal carries its own.
    if (positional.stream().anyMatch(flow -> flow.signal == null || flow.signal.mask() != null))
      tensors.remove("mask");
    List<Flow> all =
        Stream.concat(positional.stream(), tensors.values().stream().flatMap(List::stream))
            .toList();
    Flow.Step step =
        new Flow.Step(
            layer, all, Names.original(layer.path()) + "#" + uses.merge(layer, 1, Integer::sum));
    steps.add(step);
    step.blocked =
        all.stream().map(flow -> flow.blocked).filter(Objects::nonNull).findFirst().orElse(null);
    try {
      if (layer.kind().isEmpty()) throw new Unsupported("its class is unknown");
      if (layer.expectedWeights().orElse(layer.weights.size()) != layer.weights.size())
        throw new Unsupported("its weights are not those of the built-in layer");
      if (tensors.containsKey("mask")) throw new Unsupported("it is given a mask of its own");
      List<Signal> results =
          layer.denseEntry().isPresent()
              ? List.of(dense(step, new Config(keywords)))
              : translate(step, positional, tensors, new Config(keywords));
      for (int i = 0; i < results.size(); i++)
        step.outputs.put(i, new Flow(step.key + ":" + i, results.get(i), step.blocked));
    } catch (RuntimeException e) {
      if (step.blocked == null) {
        step.blocked =
            "it follows layer \""
                + layer.path()
                + "\" ("
                + layer.className()
                + "), which cannot be run here: "
                + (e instanceof Unsupported ? e.getMessage() : "its settings are not understood");
      }
      if (step.affine != null) frontier.put(step.key + " before its activation", step.affine.pre());
      else
        for (int i = 0; i < all.size(); i++)
          if (all.get(i).signal != null)
            frontier.put(step.key + " input " + (i + 1), requireNonNull(all.get(i).signal));
    }
    return step::output;
  }

  private List<Signal> translate(
      Flow.Step step, List<Flow> positional, Map<String, List<Flow>> keyword, Config keywords) {
    Function<List<Flow>, List<Signal>> signals =
        flows -> flows.stream().map(flow -> requireNonNull(flow.signal)).toList();
    Map<String, List<Signal>> tensors = new TreeMap<>();
    keyword.forEach((name, flows) -> tensors.put(name, signals.apply(flows)));
    return step.layer
        .kind()
        .orElseThrow()
        .translate(
            new Call(
                step.layer.config(),
                step.layer.values(),
                signals.apply(positional),
                tensors,
                keywords,
                version),
            ops);
  }

  private Signal dense(Flow.Step step, Config keywords) {
    Flow source = step.inputs.get(0);
    long width = step.layer.values().get(0).shape()[0];
    Signal input = source.signal;
    if (input == null || (source.blocked != null && input.last() != width)) {
      if (input != null) frontier.put(source.key, input);
      input =
          noise.computeIfAbsent(
              "noise/" + source.key + "/" + width, name -> ops.noise(name, "input0", width));
    }
    Call call =
        new Call(
            step.layer.denseConfig(),
            step.layer.values(),
            List.of(input),
            Map.of(),
            keywords,
            version);
    step.input = input;
    step.affine = DenseKind.affine(call, ops);
    return Activations.apply(call, "activation", step.affine.pre(), ops);
  }
}
