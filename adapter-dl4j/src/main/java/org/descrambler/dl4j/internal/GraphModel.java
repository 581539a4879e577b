package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.ComputationGraphConfiguration;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.WorkspaceMode;
import org.deeplearning4j.nn.conf.graph.GraphVertex;
import org.deeplearning4j.nn.conf.graph.LayerVertex;
import org.deeplearning4j.nn.conf.graph.PreprocessorVertex;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.graph.vertex.VertexIndices;
import org.deeplearning4j.nn.updater.BaseMultiLayerUpdater;
import org.deeplearning4j.nn.workspace.LayerWorkspaceMgr;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;

/** A ComputationGraph. */
final class GraphModel implements Dl4jModel {
  private final ComputationGraph graph;
  private final ComputationGraphConfiguration configuration;

  GraphModel(ComputationGraph graph) {
    this.graph = graph;
    configuration = graph.getConfiguration();
  }

  static GraphModel restore(String json, INDArray parameters) {
    ComputationGraphConfiguration configuration = ComputationGraphConfiguration.fromJson(json);
    configuration.setDataType(parameters.dataType());
    ComputationGraph graph = new ComputationGraph(configuration);
    graph.init(parameters, false);
    return new GraphModel(graph);
  }

  @Override
  public Model model() {
    return graph;
  }

  @Override
  public String json(List<String> exposed) {
    return exposed.isEmpty() ? configuration.toJson() : exposing(configuration.clone(), exposed);
  }

  /**
   * Changes the configuration. DL4J's workspaces fail where several outputs feed further layers, so
   * they are turned off.
   */
  static String exposing(ComputationGraphConfiguration configuration, List<String> exposed) {
    configuration.setNetworkOutputs(
        Stream.concat(configuration.getNetworkOutputs().stream(), exposed.stream()).toList());
    configuration.setInferenceWorkspaceMode(WorkspaceMode.NONE);
    return configuration.toJson();
  }

  @Override
  public BaseMultiLayerUpdater<?> updater() {
    return graph.getUpdater(true);
  }

  @Override
  public @Nullable INDArray updaterState() {
    return graph.getUpdater(false) == null ? null : graph.getUpdater(false).getStateViewArray();
  }

  @Override
  public void resetIterations() {
    configuration.setIterationCount(0);
  }

  @Override
  public List<String> inputNames() {
    return configuration.getNetworkInputs();
  }

  @Override
  public List<String> outputNames() {
    return configuration.getNetworkOutputs();
  }

  @Override
  public List<Vertex> vertices() {
    return Arrays.stream(graph.topologicalSortOrder())
        .mapToObj(index -> graph.getVertices()[index].getVertexName())
        .filter(configuration.getVertices()::containsKey)
        .map(
            name -> {
              GraphVertex vertex = requireNonNull(configuration.getVertices().get(name));
              InputPreProcessor preprocessor = null;
              if (vertex instanceof LayerVertex layer) preprocessor = layer.getPreProcessor();
              if (vertex instanceof PreprocessorVertex step) preprocessor = step.getPreProcessor();
              return new Vertex(
                  name,
                  requireNonNull(configuration.getVertexInputs().get(name)),
                  vertex instanceof LayerVertex layer ? layer.getLayerConf().getLayer() : null,
                  preprocessor,
                  outputNames().contains(name),
                  types -> vertex.getOutputType(0, types));
            })
        .toList();
  }

  @Override
  public org.deeplearning4j.nn.api.Layer layer(String name) {
    return graph.getLayer(name);
  }

  @Override
  public Map<String, INDArray> parameters(String name) {
    if (requireNonNull(configuration.getVertices().get(name)).numParams(true) == 0) return Map.of();
    return graph.getVertex(name).hasLayer()
        ? layer(name).paramTable()
        : graph.getVertex(name).paramTable(false);
  }

  @Override
  public Activations feedForward(INDArray[] features, INDArray @Nullable [] masks) {
    graph.setInputs(features);
    if (masks != null) graph.setLayerMaskArrays(masks, null);
    Map<String, INDArray> given = new HashMap<>();
    List<INDArray> all = new ArrayList<>();
    for (int index : graph.topologicalSortOrder()) {
      org.deeplearning4j.nn.graph.vertex.GraphVertex vertex = graph.getVertices()[index];
      INDArray activation =
          vertex.isInputVertex()
              ? features[configuration.getNetworkInputs().indexOf(vertex.getVertexName())]
              : vertex.doForward(false, LayerWorkspaceMgr.noWorkspaces());
      given.put(vertex.getVertexName(), activation);
      all.add(activation);
      VertexIndices[] readers =
          requireNonNullElse(vertex.getOutputVertices(), new VertexIndices[0]);
      // An ActivationLayer overwrites what it reads. The workspaces of output() keep that from
      // other readers, and DL4J's own feedForward() does not.
      boolean copied =
          readers.length > 1
              && !vertex.isInputVertex()
              && configuration.getInferenceWorkspaceMode() != WorkspaceMode.NONE;
      for (VertexIndices reader : readers) {
        INDArray own = copied ? activation.dup(activation.ordering()) : activation;
        if (copied) all.add(own);
        graph.getVertices()[reader.getVertexIndex()].setInput(
            reader.getVertexEdgeNumber(), own, LayerWorkspaceMgr.noWorkspaces());
      }
    }
    return new Activations(
        all, outputNames().stream().map(name -> requireNonNull(given.get(name))).toList());
  }

  @Override
  public INDArray[] output(INDArray[] features, INDArray @Nullable [] masks) {
    return graph.output(false, features, masks);
  }

  @Override
  public void clear() {
    graph.clearLayerMaskArrays();
    graph.clearLayersStates();
    graph.clear();
  }

  @Override
  public Dl4jModel restructured(Map<String, LayerReplacement> replacements) {
    ComputationGraphConfiguration edited = configuration.clone();
    UnaryOperator<String> source =
        name -> replacements.containsKey(name) ? replacements.get(name).lastName() : name;
    Map<String, GraphVertex> vertices = new LinkedHashMap<>();
    Map<String, List<String>> inputs = new LinkedHashMap<>();
    for (Map.Entry<String, GraphVertex> own : edited.getVertices().entrySet()) {
      String name = own.getKey();
      List<String> feeding =
          requireNonNull(edited.getVertexInputs().get(name)).stream().map(source).toList();
      LayerReplacement row = replacements.get(name);
      if (row == null) {
        vertices.put(name, own.getValue());
        inputs.put(name, new ArrayList<>(feeding));
        continue;
      }
      NeuralNetConfiguration template = ((LayerVertex) own.getValue()).getLayerConf();
      for (int i = 0; i < row.layers().size(); i++) {
        Layer layer = row.layers().get(i);
        NeuralNetConfiguration placed = Dl4jModel.configured(template, layer);
        vertices.put(layer.getLayerName(), new LayerVertex(placed, row.preprocessors().get(i)));
        inputs.put(layer.getLayerName(), new ArrayList<>(feeding));
        feeding = List.of(layer.getLayerName());
      }
    }
    edited.setVertices(vertices);
    edited.setVertexInputs(inputs);
    edited.setNetworkOutputs(new ArrayList<>(outputNames().stream().map(source).toList()));
    edited.setIterationCount(configuration.getIterationCount());
    edited.setEpochCount(configuration.getEpochCount());
    ComputationGraph rebuilt = new ComputationGraph(edited);
    rebuilt.init();
    return new GraphModel(rebuilt);
  }
}
