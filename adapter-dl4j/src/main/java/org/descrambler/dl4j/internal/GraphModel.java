package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.ComputationGraphConfiguration;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.graph.GraphVertex;
import org.deeplearning4j.nn.conf.graph.LayerVertex;
import org.deeplearning4j.nn.conf.graph.PreprocessorVertex;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.graph.ComputationGraph;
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
  public String json() {
    return configuration.toJson();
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
  public Collection<INDArray> feedForward(INDArray[] features, INDArray @Nullable [] masks) {
    graph.setInputs(features);
    if (masks != null) graph.setLayerMaskArrays(masks, null);
    return graph.feedForward(features, false, false).values();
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
    edited
        .getVertices()
        .forEach(
            (name, vertex) -> {
              List<String> feeding =
                  new ArrayList<>(
                      requireNonNull(edited.getVertexInputs().get(name)).stream()
                          .map(source)
                          .toList());
              LayerReplacement replacement =
                  replacements.getOrDefault(name, LayerReplacement.of(List.of(), null));
              List<Layer> row = replacement.layers();
              if (row.isEmpty()) {
                vertices.put(name, vertex);
                inputs.put(name, feeding);
              }
              for (int i = 0; i < row.size(); i++) {
                LayerVertex own = (LayerVertex) vertex;
                vertices.put(
                    row.get(i).getLayerName(),
                    new LayerVertex(
                        Dl4jModel.configured(own.getLayerConf(), row.get(i)),
                        replacement.preprocessors().get(i)));
                inputs.put(
                    row.get(i).getLayerName(),
                    i == 0 ? feeding : new ArrayList<>(List.of(row.get(i - 1).getLayerName())));
              }
            });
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
