package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.onnx.internal.runtime.GraphLayer;
import org.descrambler.onnx.internal.runtime.GraphNetwork;
import org.descrambler.onnx.internal.runtime.GraphPropagator.Reading;
import org.descrambler.onnx.internal.runtime.RunnableModel;
import org.descrambler.onnx.internal.runtime.StepFunctions;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.Input;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** A Keras model. */
final class KerasNetwork extends GraphNetwork {

  private final KerasReader reader;
  private final KerasFile file;
  private final OnnxTranslation translation;
  private final RunnableModel runnable;
  private final Map<String, DenseCalls> dense;
  private final List<DenseLayer> layers;
  private final Map<String, String> others = new LinkedHashMap<>();
  private final Map<Output, GraphTensor> compared = new LinkedHashMap<>();
  private final Map<Answer, GraphTensor> answers = new LinkedHashMap<>();

  KerasNetwork(KerasReader reader, KerasFile file) {
    this.reader = reader;
    this.file = file;
    KerasModel model = file.model(file.parse(), file.root());
    translation = new OnnxTranslation(model, MaskRules.of(file));
    runnable = new RunnableModel(translation.ops.model(), null);
    dense = DenseCalls.find(translation);
    layers =
        DenseLayer.numbered(
            Stream.concat(
                    dense.values().stream().map(DenseCalls::described),
                    UntappableLayers.beside(model, dense.keySet()).stream())
                .toList());
    model
        .leaves()
        .filter(leaf -> !leaf.weights.isEmpty())
        .forEach(leaf -> others.put(leaf.path(), leaf.className()));
    layers.forEach(layer -> others.remove(layer.name()));
    List<SymbolicTensor> own = ownOutputs(model);
    String blocked = SymbolicTensor.firstBlocked(own);
    String note =
        "An output cannot be computed, as "
            + blocked
            + ". The nearest tensors downstream of the edits were compared instead, with noise fed to the dense layers beyond.";
    Set<String> names = new HashSet<>();
    StepFunctions steps = new StepFunctions(runnable.proto().getGraph());
    List<Optional<String>> keys = ownKeys(model);
    for (int i = 0; i < own.size(); i++) {
      SymbolicTensor tensor = own.get(i);
      if (tensor.signal != null && tensor.blocked == null) {
        String name = Names.unique(tensor.layer(), names);
        String key = model.sequential ? name : keys.get(i).orElse(name);
        answers.put(
            new Answer(name, List.of(), key, steps.ofReal(tensor.signal.name())), tensor.signal);
      }
      if (tensor.signal != null)
        compared.put(
            new Output("output " + (i + 1), tensor.blocked == null ? null : note), tensor.signal);
    }
    if (blocked != null)
      translation.frontier.forEach((key, signal) -> compared.put(new Output(key, note), signal));
  }

  /** Without the signals that an export exposed. */
  private List<SymbolicTensor> ownOutputs(KerasModel model) {
    if (model.sequential) return translation.outputs;
    List<JsonArray> ends = model.ends("output_layers");
    return IntStream.range(0, ends.size())
        .filter(i -> !Names.isExposed(InboundNode.layer(ends.get(i)), layers))
        .mapToObj(translation.outputs::get)
        .toList();
  }

  /** For each of those, its key if a Functional model gives it in a dictionary. */
  private List<Optional<String>> ownKeys(KerasModel model) {
    if (model.sequential) return List.of();
    return model.ends("output_layers").stream()
        .filter(end -> !Names.isExposed(InboundNode.layer(end), layers))
        .map(end -> model.key("output_layers", end))
        .toList();
  }

  @Override
  public ModelReader reader() {
    return reader;
  }

  @Override
  public List<Path> files() {
    return file.files();
  }

  @Override
  public String extension() {
    return file.extension();
  }

  @Override
  public List<Input> inputs() {
    return List.copyOf(translation.inputs);
  }

  @Override
  public List<DenseLayer> layers() {
    return layers;
  }

  @Override
  public Map<String, String> otherLayers() {
    return Collections.unmodifiableMap(others);
  }

  @Override
  public List<String> notes() {
    return Stream.of(
            note(
                step -> step.random,
                "The model calls %s with training=True, which makes its output random. Here it runs with that dropout or noise off; the export keeps it on."),
            note(
                step -> step.layer.hasWindowsVocabulary(),
                "The vocabulary of %s is not UTF-8, and was read as Windows-1252. Keras writes it in the system's encoding; to avoid that, save with PYTHONUTF8=1."))
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<String> note(Predicate<SymbolicTensor.Step> concerned, String template) {
    List<String> layers =
        translation.steps.stream()
            .filter(concerned)
            .map(step -> step.layer.path())
            .distinct()
            .toList();
    if (layers.isEmpty()) return Optional.empty();
    return Optional.of(template.formatted(String.join(", ", layers)));
  }

  @Override
  public Optional<ActivationPropagator> masks() {
    return Optional.of(translation.stepMasks).filter(masks -> !masks.isEmpty()).map(this::tensors);
  }

  @Override
  public List<Output> outputs() {
    return List.copyOf(compared.keySet());
  }

  @Override
  public List<Answer> answers() {
    return List.copyOf(answers.keySet());
  }

  @Override
  protected RunnableModel runnable() {
    return runnable;
  }

  @Override
  protected String outputTensor(Output output) {
    return requireNonNull(compared.get(output)).name();
  }

  @Override
  protected String answerTensor(String answer) {
    Answer named =
        answers.keySet().stream()
            .filter(own -> own.name().equals(answer))
            .findFirst()
            .orElseThrow();
    return requireNonNull(answers.get(named)).name();
  }

  @Override
  protected GraphLayer graphLayer(String name) {
    return requireNonNull(dense.get(name)).inGraph(translation.ops.type());
  }

  @Override
  protected Reading reading(Probe probe) {
    DenseCalls layer = requireNonNull(dense.get(probe.layer()));
    Stream<@Nullable GraphTensor> signals =
        switch (probe.point()) {
          case INPUT -> layer.calls().stream().map(call -> call.input);
          case PRE -> layer.calls().stream().map(call -> requireNonNull(call.affine).pre());
          case POST -> layer.ends().stream().map(end -> end.signal);
        };
    DenseLayer described = layer.described();
    int width = probe.point() == Probe.Point.INPUT ? described.inputs() : described.outputs();
    return new Reading(signals.map(signal -> requireNonNull(signal).name()).toList(), width, 0);
  }

  @Override
  public ModelWriter writer() {
    return writer(ExportOptions.PLAIN);
  }

  @Override
  public ModelWriter writer(ExportOptions options) {
    return new KerasWriter(file, dense, options);
  }
}
