package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.onnx.internal.runtime.GraphPropagator;
import org.descrambler.onnx.internal.runtime.GraphTrials;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.Normaliser;
import org.descrambler.onnx.internal.runtime.OutputActivation;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Trials;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** A Keras model. */
final class KerasNetwork implements Network {
  private static final int OPSET = 17;

  private final KerasReader reader;
  private final KerasFile file;
  private final OnnxTranslation translation;
  private final Map<String, DenseCalls> dense;
  private final List<DenseLayer> layers;
  private final Map<Output, GraphTensor> compared = new LinkedHashMap<>();
  private final Map<String, GraphTensor> answers = new LinkedHashMap<>();

  KerasNetwork(KerasReader reader, KerasFile file) {
    this.reader = reader;
    this.file = file;
    KerasModel model = load(file.parse(), file.root());
    translation = new OnnxTranslation(model, MaskRules.of(file));
    dense = DenseCalls.find(translation);
    layers =
        DenseLayer.numbered(
            Stream.concat(
                    dense.values().stream().map(DenseCalls::described),
                    UntappableLayers.beside(model, dense.keySet()).stream())
                .toList());
    Optional<String> blocked =
        translation.outputs.stream().map(flow -> flow.blocked).filter(Objects::nonNull).findFirst();
    String note =
        "An output cannot be computed, as "
            + blocked.orElse("")
            + ". The nearest tensors downstream of the edits were compared instead, with noise fed to the dense layers beyond.";
    Set<String> names = new HashSet<>();
    for (int i = 0; i < translation.outputs.size(); i++) {
      SymbolicTensor flow = translation.outputs.get(i);
      if (flow.signal != null && flow.blocked == null)
        answers.put(Names.unique(flow.layer(), names), flow.signal);
      if (flow.signal != null)
        compared.put(
            new Output("output " + (i + 1), flow.blocked == null ? null : note), flow.signal);
    }
    if (blocked.isPresent())
      translation.frontier.forEach((key, signal) -> compared.put(new Output(key, note), signal));
  }

  private KerasModel load(JsonObject description, H5Node tree) {
    if (!KerasModel.describes(description))
      throw new InputException(
          file.files().get(0)
              + " is a subclassed Keras model, whose layers are wired in Python. Rebuild it as a Sequential or Functional model, or export it to ONNX.");
    KerasModel model = new KerasModel(description, "");
    WeightStore.of(tree, file.majorVersion()).attach(model);
    SharedLayers.resolve(model);
    return model;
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
  public List<Output> outputs() {
    return List.copyOf(compared.keySet());
  }

  @Override
  public boolean concurrent() {
    return true;
  }

  @Override
  public ActivationPropagator evaluator() {
    return evaluator(List.of());
  }

  @Override
  public List<String> saturatingOutputs() {
    return List.copyOf(saturatingSteps().keySet());
  }

  private Map<String, NodeProto> saturatingSteps() {
    GraphProto graph = graph().build();
    Map<String, NodeProto> steps = new LinkedHashMap<>();
    compared.forEach(
        (output, signal) ->
            OutputActivation.step(graph, signal.name())
                .filter(step -> output.standsInFor() == null)
                .ifPresent(step -> steps.put(output.name(), step)));
    return steps;
  }

  @Override
  public ActivationPropagator unsaturatedEvaluator() {
    return evaluator(saturatingSteps().values());
  }

  private ActivationPropagator evaluator(Collection<NodeProto> saturating) {
    GraphProto.Builder graph = graph();
    List<String> tensors =
        new ArrayList<>(compared.values().stream().map(GraphTensor::name).toList());
    saturating.forEach(step -> tensors.add(OutputActivation.undo(graph, step)));
    return propagator(
        graph,
        tensors.stream().map(GraphPropagator.Reading::whole).toList(),
        Runtime.getRuntime().availableProcessors());
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, int threads) {
    return probing(probes, List.of(), threads);
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    return probing(
        probes,
        List.of(GraphPropagator.Reading.shaped(requireNonNull(answers.get(answer)).name())),
        threads);
  }

  @Override
  public List<Answer> answers() {
    return answers.keySet().stream().map(name -> new Answer(name, List.of())).toList();
  }

  private ActivationPropagator probing(
      List<Probe> probes, List<GraphPropagator.Reading> last, int threads) {
    GraphProto.Builder graph = graph();
    List<GraphPropagator.Reading> readings = new ArrayList<>();
    for (Probe probe : probes) {
      DenseCalls use = requireNonNull(dense.get(probe.layer()));
      Stream<@Nullable GraphTensor> signals =
          switch (probe.point()) {
            case INPUT -> use.calls().stream().map(call -> call.input);
            case PRE -> use.calls().stream().map(call -> requireNonNull(call.affine).pre());
            case POST -> use.ends().stream().map(end -> end.signal);
          };
      List<String> tensors = signals.map(signal -> requireNonNull(signal).name()).toList();
      DMatrixRMaj weights = probe.weights();
      if (weights != null) {
        String name = "weights" + readings.size();

        tensors =
            Graphs.branch(
                graph,
                node -> use.reading(name, node),
                Protos.tensor(
                    name,
                    translation.ops.type(),
                    new long[] {weights.numCols, weights.numRows},
                    CommonOps_DDRM.transpose(weights, null).data),
                tensors);
      }
      readings.add(
          new GraphPropagator.Reading(
              tensors,
              probe.point() == Probe.Point.INPUT
                  ? use.described().inputs()
                  : use.described().outputs(),
              0));
    }
    readings.addAll(last);
    return propagator(graph, readings, threads);
  }

  private synchronized GraphProto.Builder graph() {
    return translation.ops.graph().build().toBuilder();
  }

  private static ActivationPropagator propagator(
      GraphProto.Builder graph, List<GraphPropagator.Reading> readings, int threads) {
    return new GraphPropagator(model(graph), readings, null, threads);
  }

  private static ModelProto model(GraphProto.Builder graph) {
    return ModelProto.newBuilder()
        .setIrVersion(8)
        .addOpsetImport(OperatorSetIdProto.newBuilder().setVersion(OPSET))
        .setGraph(graph)
        .build();
  }

  @Override
  public Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    ElementType type =
        translation.ops.type() == Protos.DOUBLE ? ElementType.FLOAT64 : ElementType.FLOAT32;
    GraphTrials.Target target =
        new GraphTrials.Target(
            model(graph()), null, answers.values().stream().map(GraphTensor::name).toList());
    List<GraphTrials.Layer> changed =
        layers.stream().map(name -> requireNonNull(dense.get(name)).forTrials(type)).toList();
    return Optional.of(new GraphTrials(target, changed, batches, threads));
  }

  @Override
  public Optional<ActivationPropagator> normaliser() {
    return Normaliser.of(model(graph()), null);
  }

  @Override
  public ModelWriter writer() {
    return (edits, provenance, target) -> {
      JsonObject description = file.parse();
      H5Node tree = file.root().copy();
      KerasModel model = load(description, tree);
      KerasEditor editor = new KerasEditor(model);
      edits.forEach(edit -> editor.apply(edit, requireNonNull(dense.get(edit.layer()))));
      model.settle();
      WeightStore.of(tree, file.majorVersion()).rearrange(model);
      boolean optimiser = file.write(description, tree, provenance, target);
      return new ModelWriter.Written(
          editor.outputs,
          editor.inputs,
          Stream.of(
                  optimiser ? Messages.dropped("The optimiser's state") : List.<String>of(),
                  Messages.droppedConstraints(editor.unconstrained))
              .flatMap(List::stream)
              .toList());
    };
  }
}
