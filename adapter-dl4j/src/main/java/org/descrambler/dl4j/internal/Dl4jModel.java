package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.updater.BaseMultiLayerUpdater;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;

/**
 * What MultiLayerNetwork and ComputationGraph have in common, though they share no interface for
 * it.
 */
interface Dl4jModel {
  Model model();

  /** Its configuration, with these layers as further outputs. Only a graph can have several. */
  String json(List<String> exposed);

  /** Its updater, which is made if it has none. */
  BaseMultiLayerUpdater<?> updater();

  /** The state of its updater; null if it has none. */
  @Nullable INDArray updaterState();

  void resetIterations();

  List<String> inputNames();

  List<String> outputNames();

  /** Each after those that feed it. */
  List<Vertex> vertices();

  org.deeplearning4j.nn.api.Layer layer(String name);

  /** Views of a vertex's parameters. */
  Map<String, INDArray> parameters(String name);

  /** A view of a dense layer's or a 1x1 convolution's weights, as inputs x outputs. */
  default INDArray weights(String name) {
    INDArray stored = requireNonNull(parameters(name).get(DenseChain.WEIGHTS));
    if (stored.rank() == 2) return stored;
    // A convolution declares outputs x inputs, but over one axis it reads the same memory as inputs
    // x outputs.
    if (Vertex.unfrozen(layer(name).conf().getLayer())
        instanceof org.deeplearning4j.nn.conf.layers.Convolution1DLayer)
      return stored.reshape('c', stored.size(1), stored.size(0));
    return stored.reshape('c', stored.size(0), stored.size(1)).transpose();
  }

  /** Overwrites a dense layer's weights, and its bias if one is given. */
  default Dl4jModel assign(String name, DMatrixRMaj weights, double @Nullable [] bias) {
    NdArrays.assign(weights(name), weights);
    if (bias != null) NdArrays.assign(requireNonNull(parameters(name).get(DenseChain.BIAS)), bias);
    return this;
  }

  /** Does some work while no other thread uses this model, and away from any training run. */
  default <T> T locked(Supplier<T> work) {
    synchronized (this) {
      return WorkspaceIsolation.call(work);
    }
  }

  /** What every layer gives, and among that the network's outputs in their order. */
  record Activations(Collection<INDArray> all, List<INDArray> outputs) {}

  /** Runs in inference mode, leaving each layer its input and mask. */
  Activations feedForward(INDArray[] features, INDArray @Nullable [] masks);

  INDArray[] output(INDArray[] features, INDArray @Nullable [] masks);

  /** Drops the inputs and masks that a pass left. */
  void clear();

  /** A new network, with each named layer replaced by a row of layers, and fresh parameters. */
  Dl4jModel restructured(Map<String, LayerReplacement> replacements);

  /** The same, with every parameter copied that the new network still has in that shape. */
  default Dl4jModel copy(Map<String, LayerReplacement> replacements) {
    Dl4jModel copy = restructured(replacements);
    for (Vertex vertex : vertices()) {
      Map<String, INDArray> own = parameters(vertex.name());
      LayerReplacement row = replacements.get(vertex.name());
      copy.parameters(row == null ? vertex.name() : row.heir())
          .forEach(
              (key, view) -> {
                INDArray values = own.get(key);
                if (values != null && values.equalShapes(view)) view.assign(values);
              });
    }
    return copy;
  }

  /** A layer's place in the configuration of the one that it replaces. */
  static NeuralNetConfiguration configured(NeuralNetConfiguration template, Layer layer) {
    NeuralNetConfiguration configuration = template.clone();
    configuration.setLayer(layer);
    configuration.clearVariables();
    return configuration;
  }
}
