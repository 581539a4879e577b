package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.deeplearning4j.nn.api.layers.LayerConstraint;
import org.deeplearning4j.nn.conf.GradientNormalization;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.RNNFormat;
import org.deeplearning4j.nn.conf.layers.BaseLayer;
import org.deeplearning4j.nn.conf.layers.BaseOutputLayer;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
import org.deeplearning4j.nn.conf.preprocessor.ComposableInputPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.FeedForwardToRnnPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.RnnToFeedForwardPreProcessor;
import org.deeplearning4j.nn.weights.WeightInitConstant;
import org.descrambler.spi.Edit;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.activations.IActivation;
import org.nd4j.linalg.activations.impl.ActivationIdentity;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.learning.config.NoOp;

/** Builds the network that a list of edits describes. */
final class LayerEditor {
  private final Dl4jModel original;
  private final Map<String, DenseChain> chains;
  private final Set<String> names = new HashSet<>();
  private final Map<String, LayerReplacement> replacements = new HashMap<>();
  private final List<Consumer<Dl4jModel>> assignments = new ArrayList<>();
  final Map<String, String> inputs = new HashMap<>();

  /** The layers whose constraints were dropped. */
  final Set<String> unconstrained = new LinkedHashSet<>();

  LayerEditor(Dl4jModel original, Map<String, DenseChain> chains) {
    this.original = original;
    this.chains = chains;
    original.vertices().forEach(vertex -> names.add(vertex.name()));
    names.addAll(original.inputNames());
  }

  Dl4jModel apply(List<Edit> edits) {
    edits.forEach(edit -> plan(edit, requireNonNull(chains.get(edit.layer()))));
    Dl4jModel edited = original.copy(replacements);
    assignments.forEach(assignment -> assignment.accept(edited));
    edits.stream().filter(edit -> edit.order() != null).forEach(edit -> reorder(edited, edit));
    return edited;
  }

  private void reorder(Dl4jModel edited, Edit edit) {
    DenseChain chain = requireNonNull(chains.get(edit.layer()));
    Map<String, INDArray> own = new HashMap<>(edited.parameters(edit.layer()));
    own.remove(DenseChain.WEIGHTS);
    List<INDArray> views = new ArrayList<>(chain.layerNorm() ? own.values() : List.of());
    chain.steps().forEach(step -> views.addAll(edited.parameters(step.name()).values()));
    for (INDArray view : views)
      if (view.length() == edit.weights().numRows)
        NdArrays.assign(view, edit.reordered(NdArrays.tensor(view).toDoubles()));
  }

  private void plan(Edit edit, DenseChain chain) {
    String name = edit.layer();
    List<Layer> row = new ArrayList<>();
    DMatrixRMaj before = edit.before();
    if (before != null)
      row.add(
          fixed(
              Names.mapBefore(name, names), before, map(chain, before, new ActivationIdentity())));
    inputs.put(name, row.isEmpty() ? chain.vertex().inputs().get(0) : row.get(0).getLayerName());
    Layer own = requireNonNull(chain.vertex().layer()).clone();
    release(Vertex.unfrozen(own), edit, chain);
    List<Layer> parts = List.of(own);
    if (edit.after() != null)
      parts =
          Vertex.unfrozen(own) instanceof BaseOutputLayer
              ? splitOutput(own, edit, chain)
              : split(own, edit, chain);
    parts.get(0).setLayerName(name);
    row.addAll(parts);
    InputPreProcessor first = chain.vertex().preprocessor();
    replacements.put(
        name,
        row.size() > 1 && Vertex.unfrozen(row.get(row.size() - 1)) instanceof RnnOutputLayer loss
            ? stepByStep(row, first, loss.getRnnDataFormat())
            : LayerReplacement.of(row, first));
    assignments.add(edited -> edited.assign(name, edit.weights(), edit.bias()));
  }

  /** Drops the constraints on parameters whose values change. */
  private void release(Layer layer, Edit edit, DenseChain chain) {
    if (layer.getConstraints() == null) return;
    Set<String> changed = new HashSet<>();
    if (!edit.keepsWeightsOf(chain.described())) changed.add(DenseChain.WEIGHTS);
    if (!edit.keepsBiasOf(chain.described())) changed.add(DenseChain.BIAS);
    List<LayerConstraint> kept =
        layer.getConstraints().stream()
            .filter(constraint -> Collections.disjoint(constraint.getParams(), changed))
            .toList();
    if (kept.size() < layer.getConstraints().size()) unconstrained.add(edit.layer());
    layer.setConstraints(kept.isEmpty() ? null : new ArrayList<>(kept));
  }

  /** The layer without its activation, and the fixed map with it. */
  private List<Layer> split(Layer own, Edit edit, DenseChain chain) {
    BaseLayer inner = (BaseLayer) Vertex.unfrozen(own);
    DMatrixRMaj after = requireNonNull(edit.after());
    BaseLayer map = map(chain, after, inner.getActivationFn());
    String name = Names.mapAfter(edit.layer(), names);
    inner.setActivationFn(new ActivationIdentity());
    if (inner instanceof ConvolutionLayer convolution) convolution.setHasBias(edit.bias() != null);
    if (inner instanceof DenseLayer dense) {
      dense.setHasBias(edit.bias() != null);
      dense.setHasLayerNorm(false);
    }
    // DL4J has layer normalisation only inside a dense layer, so it moves to the fixed one.
    if (chain.layerNorm() && map instanceof DenseLayer dense) {
      Map<String, INDArray> normalisation = new HashMap<>(original.parameters(edit.layer()));
      normalisation.remove(DenseChain.WEIGHTS);
      dense.setHasLayerNorm(true);
      dense.setHasBias(normalisation.containsKey(DenseChain.BIAS));
      assignments.add(
          edited ->
              normalisation.forEach(
                  (key, values) ->
                      requireNonNull(edited.parameters(name).get(key)).assign(values)));
    }
    return List.of(own, fixed(name, after, map));
  }

  /** An output layer as a dense layer, the fixed map, and its activation and loss. */
  private List<Layer> splitOutput(Layer own, Edit edit, DenseChain chain) {
    BaseOutputLayer output = (BaseOutputLayer) Vertex.unfrozen(own);
    Layer plain = asDense(output, edit.bias() != null);
    Layer dense = own instanceof BaseOutputLayer ? plain : new FrozenLayerWithBackprop(plain);
    DMatrixRMaj after = requireNonNull(edit.after());
    String name = Names.mapAfter(edit.layer(), names);
    if (output instanceof RnnOutputLayer steps) {
      // An RnnLossLayer cannot score labels whose steps come first, so here the map itself has the
      // loss.
      // It cannot run without a bias, which stays zero.
      RnnOutputLayer map =
          new RnnOutputLayer.Builder(output.getLossFn())
              .nIn(after.numCols)
              .nOut(after.numRows)
              .activation(output.getActivationFn())
              .dataFormat(Objects.requireNonNullElse(steps.getRnnDataFormat(), RNNFormat.NCW))
              .build();
      return List.of(dense, fixed(name, after, map));
    }
    Layer loss =
        completed(
            new LossLayer.Builder(output.getLossFn())
                .activation(output.getActivationFn())
                .name(Names.unique(edit.layer() + "_loss", names))
                .build());
    return List.of(dense, fixed(name, after, map(chain, after, new ActivationIdentity())), loss);
  }

  /**
   * Dense layers see a sequence's steps as rows, which become a sequence again ahead of the loss.
   */
  private static LayerReplacement stepByStep(
      List<Layer> row, @Nullable InputPreProcessor first, RNNFormat format) {
    Map<Integer, InputPreProcessor> steps =
        new HashMap<>(Map.of(row.size() - 1, new FeedForwardToRnnPreProcessor(format)));
    InputPreProcessor toRows = new RnnToFeedForwardPreProcessor(format);
    if (!(first instanceof FeedForwardToRnnPreProcessor))
      steps.put(0, first == null ? toRows : new ComposableInputPreProcessor(first.clone(), toRows));
    return new LayerReplacement(row, steps);
  }

  /** A layer without bias for a square matrix, which takes signals laid out as the chain's are. */
  private static BaseLayer map(DenseChain chain, DMatrixRMaj matrix, IActivation activation) {
    if (!(chain.configuration() instanceof ConvolutionLayer like))
      return dense(matrix.numCols, matrix.numRows, activation, false);
    ConvolutionLayer map = like.clone();
    map.setNIn(matrix.numCols);
    map.setNOut(matrix.numRows);
    map.setHasBias(false);
    map.setActivationFn(activation);
    map.setIDropout(null);
    map.setWeightNoise(null);
    map.setConstraints(null);
    map.setRegularization(new ArrayList<>());
    return map;
  }

  private static DenseLayer dense(long inputs, long outputs, IActivation activation, boolean bias) {
    return new DenseLayer.Builder()
        .nIn(inputs)
        .nOut(outputs)
        .activation(activation)
        .hasBias(bias)
        .build();
  }

  /** Frozen with backpropagation, so that the layers before it still learn. */
  private Layer fixed(String name, DMatrixRMaj matrix, BaseLayer map) {
    Layer layer = new FrozenLayerWithBackprop(completed(map));
    layer.setLayerName(name);
    assignments.add(edited -> edited.assign(name, matrix, null));
    return layer;
  }

  /** Gives a layer what it would inherit from a builder's defaults. */
  private static <T extends BaseLayer> T completed(T layer) {
    layer.setWeightInitFn(new WeightInitConstant(0));
    layer.setBiasInit(0);
    layer.setGainInit(1);
    layer.setIUpdater(new NoOp());
    layer.setGradientNormalization(GradientNormalization.None);
    layer.setGradientNormalizationThreshold(1);
    return layer;
  }

  /** An output layer's weights as a dense layer that trains in the same way. */
  private static Layer asDense(BaseOutputLayer output, boolean hasBias) {
    BaseLayer dense =
        completed(dense(output.getNIn(), output.getNOut(), new ActivationIdentity(), hasBias));
    dense.setIUpdater(output.getIUpdater());
    dense.setBiasUpdater(output.getBiasUpdater());
    dense.setRegularization(output.getRegularization());
    dense.setRegularizationBias(output.getRegularizationBias());
    dense.setGradientNormalization(output.getGradientNormalization());
    dense.setGradientNormalizationThreshold(output.getGradientNormalizationThreshold());
    dense.setIDropout(output.getIDropout());
    dense.setWeightNoise(output.getWeightNoise());
    dense.setConstraints(output.getConstraints());
    return dense;
  }
}
