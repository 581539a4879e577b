package org.descrambler.dl4j.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.ComputationGraphConfiguration;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.MultiLayerConfiguration;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.updater.BaseMultiLayerUpdater;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;

/** A MultiLayerNetwork. */
final class MultiLayerModel implements Dl4jModel {
  private final MultiLayerNetwork network;
  private final MultiLayerConfiguration configuration;
  private final List<String> names = new ArrayList<>();
  private final String input;

  MultiLayerModel(MultiLayerNetwork network) {
    this.network = network;
    configuration = network.getLayerWiseConfigurations();
    Set<String> taken = new HashSet<>();
    for (NeuralNetConfiguration layer : configuration.getConfs()) {
      String name =
          Stream.of(layer.getLayer(), Vertex.unfrozen(layer.getLayer()))
              .map(Layer::getLayerName)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse("layer" + names.size());
      names.add(Names.unique(name, taken));
    }
    input = Names.unique("input", taken);
  }

  static MultiLayerModel restore(String json, INDArray parameters) {
    MultiLayerConfiguration configuration = MultiLayerConfiguration.fromJson(json);
    configuration.setDataType(parameters.dataType());
    MultiLayerNetwork network = new MultiLayerNetwork(configuration);
    network.init(parameters, false);
    return new MultiLayerModel(network);
  }

  @Override
  public Model model() {
    return network;
  }

  @Override
  public String json(List<String> exposed) {
    if (exposed.isEmpty()) return configuration.toJson();
    // A chain of layers has its parameters in the same order as a graph.
    ComputationGraphConfiguration.GraphBuilder graph =
        new NeuralNetConfiguration.Builder()
            .dataType(configuration.getDataType())
            .graphBuilder()
            .addInputs(input);
    for (int i = 0; i < names.size(); i++)
      graph.addLayer(
          names.get(i),
          configuration.getConf(i).getLayer().clone(),
          configuration.getInputPreProcess(i),
          i == 0 ? input : names.get(i - 1));
    graph
        .setOutputs(names.get(names.size() - 1))
        .allowNoOutput(true)
        .validateOutputLayerConfig(false);
    return GraphModel.exposing(graph.build(), exposed);
  }

  @Override
  public BaseMultiLayerUpdater<?> updater() {
    return (BaseMultiLayerUpdater<?>) network.getUpdater(true);
  }

  @Override
  public @Nullable INDArray updaterState() {
    return network.getUpdater(false) == null ? null : network.getUpdater(false).getStateViewArray();
  }

  @Override
  public void resetIterations() {
    configuration.setIterationCount(0);
  }

  @Override
  public List<String> inputNames() {
    return List.of(input);
  }

  @Override
  public List<String> outputNames() {
    return List.of("output");
  }

  @Override
  public List<Vertex> vertices() {
    return IntStream.range(0, names.size()).mapToObj(this::vertex).toList();
  }

  private Vertex vertex(int index) {
    Layer layer = configuration.getConf(index).getLayer();
    InputPreProcessor step = configuration.getInputPreProcess(index);
    Function<InputType[], InputType> outputType =
        types -> layer.getOutputType(index, step == null ? types[0] : step.getOutputType(types[0]));
    List<String> inputs = List.of(index == 0 ? input : names.get(index - 1));
    return new Vertex(names.get(index), inputs, layer, step, index == names.size() - 1, outputType);
  }

  @Override
  public org.deeplearning4j.nn.api.Layer layer(String name) {
    return network.getLayer(names.indexOf(name));
  }

  @Override
  public Map<String, INDArray> parameters(String name) {
    return layer(name).numParams() == 0 ? Map.of() : layer(name).paramTable();
  }

  @Override
  public Activations feedForward(INDArray[] features, INDArray @Nullable [] masks) {
    network.setInput(features[0]);
    if (masks != null) network.setLayerMaskArrays(masks[0], null);
    List<INDArray> all = network.feedForward(false, false);
    return new Activations(all, all.subList(all.size() - 1, all.size()));
  }

  @Override
  public INDArray[] output(INDArray[] features, INDArray @Nullable [] masks) {
    return new INDArray[] {
      network.output(features[0], false, masks == null ? null : masks[0], null)
    };
  }

  @Override
  public void clear() {
    network.clearLayerMaskArrays();
    network.clear();
  }

  @Override
  public Dl4jModel restructured(Map<String, LayerReplacement> replacements) {
    MultiLayerConfiguration edited = configuration.clone();
    List<NeuralNetConfiguration> layers = new ArrayList<>();
    Map<Integer, InputPreProcessor> preprocessors = new HashMap<>();
    for (int i = 0; i < names.size(); i++) {
      NeuralNetConfiguration own = edited.getConf(i);
      own.getLayer().setLayerName(names.get(i));
      LayerReplacement row =
          replacements.getOrDefault(
              names.get(i),
              LayerReplacement.of(
                  List.of(own.getLayer()), edited.getInputPreProcess(i), names.get(i)));
      // Preprocessors are kept by index, which inserted layers shift.
      row.preprocessors().forEach((place, step) -> preprocessors.put(layers.size() + place, step));
      for (Layer layer : row.layers()) layers.add(Dl4jModel.configured(own, layer));
    }
    edited.setConfs(layers);
    edited.setInputPreProcessors(preprocessors);
    MultiLayerNetwork rebuilt = new MultiLayerNetwork(edited);
    rebuilt.init();
    return new MultiLayerModel(rebuilt);
  }
}
