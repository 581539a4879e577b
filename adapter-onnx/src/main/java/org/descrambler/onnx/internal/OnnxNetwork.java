package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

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
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.GraphLayer;
import org.descrambler.onnx.internal.runtime.GraphNetwork;
import org.descrambler.onnx.internal.runtime.GraphPropagator.Reading;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.RunnableModel;
import org.descrambler.onnx.internal.runtime.StepFunctions;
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

/** An ONNX model. */
final class OnnxNetwork extends GraphNetwork {
  private static final int OLDEST_OPSET = 7;

  private static final String AS_REAL = "descrambler/real/";

  private final OnnxReader reader;
  private final PreparedModel prepared;

  private final @Nullable Path file;
  private final ExternalData external;
  private final GraphIndex graph;

  private final Map<String, DenseFinder.Found> dense;
  private final List<DenseLayer> layers;
  private final RunnableModel runnable;
  private final StepFunctions steps;
  private final List<String> integerOutputs;

  OnnxNetwork(OnnxReader reader, ModelProto given, @Nullable Path file) {
    this.reader = reader;
    this.file = file;
    external =
        new ExternalData(
            given, file == null ? null : file.toAbsolutePath().normalize().getParent());
    prepared = PreparedModel.of(given);
    graph = new GraphIndex(prepared.model(), external);
    ModelProto.Builder extended = graph.model().toBuilder();
    extended
        .getGraphBuilder()
        .addAllNode(ClassifierOutputs.flags(graph))
        .addAllNode(ClassifierOutputs.turned(graph));
    integerOutputs =
        graph.model().getGraph().getOutputList().stream()
            .filter(
                output -> StepFunctions.isInteger(output.getType().getTensorType().getElemType()))
            .map(ValueInfoProto::getName)
            .filter(graph::isComputable)
            .toList();
    for (String output : integerOutputs)
      extended
          .getGraphBuilder()
          .addNode(
              Protos.node("Cast", AS_REAL + output, output)
                  .addAttribute(Protos.attribute("to", Protos.DOUBLE)));
    runnable = new RunnableModel(extended.build(), external.folder());
    steps = new StepFunctions(runnable.proto().getGraph());
    dense = DenseFinder.find(graph, prepared.derived(), obstacle(graph));
    layers =
        DenseLayer.numbered(
            Stream.concat(
                    dense.values().stream().map(DenseFinder.Found::layer),
                    UntappableLayers.beside(graph, dense).stream())
                .toList());
  }

  private static @Nullable String obstacle(GraphIndex graph) {
    if (graph.opset() >= OLDEST_OPSET) return graph.layout().obstacle();
    return "the model has opset %s, and ONNX Runtime runs %s and later; export it again with such an opset"
        .formatted(graph.opset(), OLDEST_OPSET);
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
    return graph.layout().inputs();
  }

  @Override
  public List<DenseLayer> layers() {
    return layers;
  }

  @Override
  public Map<String, String> otherLayers() {
    return UntappableLayers.others(graph, dense, layers);
  }

  @Override
  public ModelWriter writer() {
    return writer(ExportOptions.PLAIN);
  }

  @Override
  public ModelWriter writer(ExportOptions options) {
    return (edits, provenance, target) -> {
      ModelWriter.Written written =
          new GraphEditor(graph, dense, external, options).write(edits, provenance, target);
      return new ModelWriter.Written(
          written.outputs(),
          written.inputs(),
          Stream.concat(written.notes().stream(), prepared.notes().stream()).toList());
    };
  }

  @Override
  public List<Answer> answers() {
    return ClassifierOutputs.of(graph, super.answers()).stream()
        .map(
            answer ->
                new Answer(
                    answer.name(),
                    answer.labels(),
                    answer.name(),
                    steps.ofReal(answerTensor(answer.name()))))
        .toList();
  }

  @Override
  public List<Answer> integerAnswers() {
    return integerOutputs.stream()
        .map(name -> new Answer(name, List.of(), name, steps.ofInteger(name)))
        .toList();
  }

  @Override
  protected RunnableModel runnable() {
    return runnable;
  }

  @Override
  protected String outputTensor(Output output) {
    return output.name();
  }

  @Override
  protected String answerTensor(String answer) {
    return integerOutputs.contains(answer)
        ? AS_REAL + answer
        : ClassifierOutputs.tensor(graph, answer);
  }

  @Override
  protected GraphLayer graphLayer(String name) {
    return requireNonNull(dense.get(name)).affine().inGraph(graph);
  }

  @Override
  protected Reading reading(Probe probe) {
    DenseFinder.Found found = requireNonNull(dense.get(probe.layer()));
    DenseNodes affine = found.affine();
    if (probe.point() == Probe.Point.INPUT)
      return new Reading(
          List.of(affine.input(graph)), affine.inputs(), affine.trailingInputAxes(graph));
    String tensor = probe.point() == Probe.Point.PRE ? affine.output() : found.activation().end();
    int trailing = affine.kind() == DenseNodes.Kind.CHANNELS ? 0 : affine.trailingAxes();
    return new Reading(List.of(tensor), affine.outputs(), trailing);
  }

  @Override
  public List<Output> outputs() {

    Set<String> random = graph.random();
    List<Output> outputs = new ArrayList<>();
    Map<String, Output> standIns = new LinkedHashMap<>();
    for (ValueInfoProto output : graph.model().getGraph().getOutputList()) {
      String name = output.getName();
      if (Names.isExposed(name, layers)) continue;
      int type = output.getType().getTensorType().getElemType();
      boolean comparable =
          graph.isComputable(name) && (type == Protos.FLOAT || type == Protos.DOUBLE);
      if (comparable) outputs.add(new Output(name, null));
      if (comparable && !random.contains(name)) continue;
      String cause =
          comparable ? "is random, so it was compared under a fixed seed" : "is not a float tensor";
      if (!graph.isComputable(name))
        cause = "needs the custom operator " + graph.customOperator(name);
      String why =
          "Output \"%s\" %s; the numbers from which it is made were compared %s. The export leaves all that follows them unchanged."
              .formatted(name, cause, comparable ? "too" : "instead");
      for (String tensor : nearestDense(name))
        standIns.putIfAbsent(tensor, new Output(tensor, why));
    }
    outputs.addAll(standIns.values());
    return outputs;
  }

  /** The last Wx + b on each path to a tensor. An export restores these, under the same names. */
  private Set<String> nearestDense(String tensor) {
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
      if (signals.contains(name) && graph.isComputable(name)) nearest.add(name);
      else waiting.addAll(Protos.reads(graph.node(producer)));
    }
    return nearest;
  }

  /**
   * The model as it was given, so that the check covers its preparation too; unless it lacks a
   * stand-in, or would get other seeds.
   */
  @Override
  protected RunnableModel judged() {
    if (prepared.notes().isEmpty()) return runnable();
    Set<String> given =
        prepared.asGiven().getGraph().getNodeList().stream()
            .flatMap(node -> node.getOutputList().stream())
            .collect(Collectors.toSet());
    return graph.random().isEmpty()
            && outputs().stream().map(Output::name).allMatch(given::contains)
        ? new RunnableModel(prepared.asGiven(), external.folder())
        : runnable();
  }
}
