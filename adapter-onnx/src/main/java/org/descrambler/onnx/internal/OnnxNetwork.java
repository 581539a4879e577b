package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.GraphPropagator;
import org.descrambler.onnx.internal.runtime.GraphTrials;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.InputLayout;
import org.descrambler.onnx.internal.runtime.Normaliser;
import org.descrambler.onnx.internal.runtime.OutputActivation;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Input;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Trials;
import org.jspecify.annotations.Nullable;

/** An ONNX model. */
final class OnnxNetwork implements Network {
  private static final int OLDEST_OPSET = 7;

  private final OnnxReader reader;
  private final PreparedModel prepared;
  private final ModelProto model;
  private final @Nullable Path file;
  private final ExternalData external;
  private final GraphIndex graph;
  private final InputLayout layout;
  private final Map<String, DenseFinder.Found> dense;
  private final List<DenseLayer> layers;

  OnnxNetwork(OnnxReader reader, ModelProto given, @Nullable Path file) {
    this.reader = reader;
    this.file = file;
    external =
        new ExternalData(
            given, file == null ? null : file.toAbsolutePath().normalize().getParent());
    prepared = PreparedModel.of(given);
    model = prepared.model();
    graph = new GraphIndex(model, external);
    layout = InputLayout.of(model.getGraph());
    dense =
        DenseFinder.find(
            graph,
            external,
            prepared.derived(),
            graph.opset() >= OLDEST_OPSET
                ? layout.obstacle()
                : "the model has opset "
                    + graph.opset()
                    + ", and ONNX Runtime runs "
                    + OLDEST_OPSET
                    + " and later; export it again, or upgrade it with onnx.version_converter");
    layers =
        DenseLayer.numbered(
            Stream.concat(
                    dense.values().stream().map(DenseFinder.Found::layer),
                    UntappableLayers.beside(graph, dense).stream())
                .toList());
  }

  @Override
  public ModelReader reader() {
    return reader;
  }

  @Override
  public List<Path> files() {
    return Stream.concat(Stream.ofNullable(file), external.files().stream()).toList();
  }

  @Override
  public String extension() {
    return "onnx";
  }

  @Override
  public List<Input> inputs() {
    return layout.inputs();
  }

  @Override
  public List<DenseLayer> layers() {
    return layers;
  }

  @Override
  public ModelWriter writer() {
    return (edits, provenance, target) -> {
      ModelWriter.Written written =
          new GraphEditor(graph, dense, external).write(edits, provenance, target);
      return new ModelWriter.Written(
          written.outputs(),
          written.inputs(),
          Stream.concat(written.notes().stream(), prepared.notes().stream()).toList());
    };
  }

  @Override
  public boolean concurrent() {
    return true;
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, int threads) {
    return propagator(probes, List.of(), threads);
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    return propagator(probes, List.of(GraphPropagator.Reading.shaped(answer)), threads);
  }

  @Override
  public Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    GraphTrials.Target target =
        new GraphTrials.Target(
            model, external.folder(), answers().stream().map(Answer::name).toList());
    List<GraphTrials.Layer> changed =
        layers.stream()
            .map(name -> requireNonNull(dense.get(name)).affine().forTrials(graph))
            .toList();
    return Optional.of(new GraphTrials(target, changed, batches, threads));
  }

  @Override
  public Optional<ActivationPropagator> normaliser() {
    return Normaliser.of(model, external.folder());
  }

  @Override
  public List<Answer> answers() {
    return ClassifierOutputs.of(graph, Network.super.answers());
  }

  private ActivationPropagator propagator(
      List<Probe> probes, List<GraphPropagator.Reading> answers, int threads) {
    GraphProto.Builder extended = model.getGraph().toBuilder();
    List<GraphPropagator.Reading> readings = new ArrayList<>();
    for (Probe probe : probes) {
      DenseFinder.Found found = requireNonNull(dense.get(probe.layer()));
      DenseNodes affine = found.affine();
      if (probe.point() == Probe.Point.INPUT) {
        readings.add(
            new GraphPropagator.Reading(
                List.of(affine.input(graph)), affine.inputs(), affine.trailingInputAxes(graph)));
        continue;
      }
      List<String> tensors =
          List.of(probe.point() == Probe.Point.PRE ? affine.output() : found.region().end());
      if (probe.weights() != null) {
        String name = "descrambler/weights" + readings.size();

        tensors =
            Graphs.branch(
                extended,
                node -> affine.reading(name, node, graph),
                affine.store(name, probe.weights()),
                tensors);
      }
      readings.add(
          new GraphPropagator.Reading(
              tensors,
              affine.outputs(),
              affine.kind() == DenseNodes.Kind.CHANNELS ? 0 : affine.trailingAxes()));
    }
    readings.addAll(answers);
    return new GraphPropagator(
        model.toBuilder().setGraph(extended).build(), readings, external.folder(), threads);
  }

  @Override
  public List<Output> outputs() {
    Map<String, String> uncomputable = DenseFinder.uncomputable(graph);
    Set<String> random = graph.random();
    List<Output> outputs = new ArrayList<>();
    Map<String, Output> standIns = new LinkedHashMap<>();
    for (ValueInfoProto output : model.getGraph().getOutputList()) {
      String name = output.getName();
      int type = output.getType().getTensorType().getElemType();
      boolean comparable =
          !uncomputable.containsKey(name) && (type == Protos.FLOAT || type == Protos.DOUBLE);
      if (comparable) outputs.add(new Output(name, null));
      if (comparable && !random.contains(name)) continue;
      String cause =
          comparable ? "is random, so it was compared under a fixed seed" : "is not a float tensor";
      if (uncomputable.containsKey(name))
        cause = "needs the custom operator " + uncomputable.get(name);
      String why =
          "Output \"%s\" %s; the nearest tensors downstream of the edits were compared %s."
              .formatted(name, cause, comparable ? "too" : "instead");
      for (String tensor : nearestDense(name, uncomputable.keySet()))
        standIns.putIfAbsent(tensor, new Output(tensor, why));
    }
    outputs.addAll(standIns.values());
    return outputs;
  }

  /** The last Wx + b on each path to a tensor. An export restores these, under the same names. */
  private Set<String> nearestDense(String tensor, Set<String> uncomputable) {
    Set<String> signals =
        dense.values().stream()
            .map(DenseFinder.Found::affine)
            .filter(affine -> affine.obstacle() == null)
            .map(DenseNodes::output)
            .collect(Collectors.toSet());
    Set<String> nearest = new TreeSet<>();
    Set<String> seen = new HashSet<>();
    Deque<String> waiting = new ArrayDeque<>(List.of(tensor));
    while (!waiting.isEmpty()) {
      String name = waiting.pop();
      Integer producer = graph.producer(name);
      if (producer == null || !seen.add(name)) continue;
      if (signals.contains(name) && !uncomputable.contains(name)) nearest.add(name);
      else waiting.addAll(Protos.reads(graph.node(producer)));
    }
    return nearest;
  }

  @Override
  public ActivationPropagator evaluator() {
    return evaluator(List.of());
  }

  @Override
  public List<String> saturatingOutputs() {
    GraphProto judged = judged().getGraph();
    return outputs().stream()
        .map(Output::name)
        .filter(name -> OutputActivation.step(judged, name).isPresent())
        .toList();
  }

  @Override
  public ActivationPropagator unsaturatedEvaluator() {
    return evaluator(saturatingOutputs());
  }

  private ActivationPropagator evaluator(List<String> saturating) {
    ModelProto judged = judged();
    GraphProto.Builder extended = judged.getGraph().toBuilder();
    List<String> tensors = new ArrayList<>(outputs().stream().map(Output::name).toList());
    for (String output : saturating)
      tensors.add(
          OutputActivation.undo(
              extended, OutputActivation.step(judged.getGraph(), output).orElseThrow()));
    return new GraphPropagator(
        judged.toBuilder().setGraph(extended).build(),
        tensors.stream().map(GraphPropagator.Reading::whole).toList(),
        external.folder(),
        Runtime.getRuntime().availableProcessors());
  }

  /**
   * The model as it was given, so that the check covers its preparation too; unless it lacks a
   * stand-in, or would get other seeds.
   */
  private ModelProto judged() {
    if (prepared.notes().isEmpty()) return model;
    Set<String> given =
        prepared.asGiven().getGraph().getNodeList().stream()
            .flatMap(node -> node.getOutputList().stream())
            .collect(Collectors.toSet());
    return graph.random().isEmpty()
            && outputs().stream().map(Output::name).allMatch(given::contains)
        ? prepared.asGiven()
        : model;
  }
}
