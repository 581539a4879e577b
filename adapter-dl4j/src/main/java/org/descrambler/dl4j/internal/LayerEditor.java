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
import java.util.function.Supplier;
import org.deeplearning4j.nn.api.layers.LayerConstraint;
import org.deeplearning4j.nn.conf.GradientNormalization;
import org.deeplearning4j.nn.conf.InputPreProcessor;
import org.deeplearning4j.nn.conf.RNNFormat;
import org.deeplearning4j.nn.conf.dropout.IDropout;
import org.deeplearning4j.nn.conf.layers.BaseLayer;
import org.deeplearning4j.nn.conf.layers.BaseOutputLayer;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.DropoutLayer;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
import org.deeplearning4j.nn.conf.preprocessor.ComposableInputPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.FeedForwardToRnnPreProcessor;
import org.deeplearning4j.nn.conf.preprocessor.RnnToFeedForwardPreProcessor;
import org.deeplearning4j.nn.weights.WeightInitConstant;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ExportOptions;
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
  private final ExportOptions options;
  private final Set<String> names = new HashSet<>();
  private final Map<String, LayerReplacement> replacements = new HashMap<>();
  private final List<Consumer<Dl4jModel>> assignments = new ArrayList<>();

  /** By edited layer, the layers that give its x and its Wx + b. */
  final Map<String, String> inputs = new HashMap<>();

  final Map<String, String> outputs = new HashMap<>();

  /** The layers whose constraints were dropped. */
  final Set<String> unconstrained = new LinkedHashSet<>();

  LayerEditor(Dl4jModel original, Map<String, DenseChain> chains, ExportOptions options) {
    this.options = options;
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
    String heir =
        options.preserveNames() && edit.after() != null ? Names.descrambled(name, names) : name;
    Layer own = requireNonNull(chain.vertex().layer()).clone();
    release(Vertex.unfrozen(own), edit, chain);
    List<Layer> row = new ArrayList<>(before(own, edit, chain));
    inputs.put(
        name,
        row.isEmpty() ? chain.vertex().inputs().get(0) : row.get(row.size() - 1).getLayerName());
    outputs.put(name, heir);
    int place = row.size();
    if (edit.after() == null) row.add(own);
    else
      row.addAll(
          Vertex.unfrozen(own) instanceof BaseOutputLayer
              ? splitOutput(own, edit, chain)
              : split(own, edit, chain));
    if (options.kind() == ExportOptions.Kind.STRETCHED) row.set(place, untrained(row.get(place)));
    row.get(place).setLayerName(heir);
    InputPreProcessor first = chain.vertex().preprocessor();
    replacements.put(
        name,
        row.size() > 1 && Vertex.unfrozen(row.get(row.size() - 1)) instanceof RnnOutputLayer loss
            ? new LayerReplacement(
                row, stepByStep(row.size() - 1, first, loss.getRnnDataFormat()), heir)
            : LayerReplacement.of(row, first, heir));
    assignments.add(edited -> edited.assign(heir, edit.weights(), edit.bias()));
  }

  /**
   * The layers in front of an edited one. Dropout moves ahead of them, to the values that it was
   * meant for.
   */
  private List<Layer> before(Layer own, Edit edit, DenseChain chain) {
    DMatrixRMaj matrix = edit.before();
    if (matrix == null) return List.of();
    FeedForwardLayer inner = (FeedForwardLayer) Vertex.unfrozen(own);
    BaseLayer map = map(chain, matrix, new ActivationIdentity());
    IDropout dropout = inner.getIDropout();
    if (options.kind() == ExportOptions.Kind.REDUCED) {
      Layer factor = trainedLike(inner, completed(map));
      factor.setConstraints(null);
      inner.setNIn(matrix.numRows);
      inner.setIDropout(null);
      return List.of(
          assigned(
              Names.components(edit.layer(), names),
              matrix,
              own.equals(inner) ? factor : frozen(factor)));
    }
    Layer fixed =
        fixed(
            options.preserveNames()
                ? Names.descrambledInput(edit.layer(), names)
                : Names.mapBefore(edit.layer(), names),
            matrix,
            map);
    if (dropout == null || !own.equals(inner)) return List.of(fixed);
    inner.setIDropout(null);
    return List.of(
        completed(
            new DropoutLayer.Builder(dropout)
                .nIn(matrix.numCols)
                .nOut(matrix.numCols)
                .activation(new ActivationIdentity())
                .name(Names.unique(edit.layer() + "_dropout", names))
                .build()),
        fixed);
  }

  /** The name of the last layer that stands for an edited one. */
  private String lastName(Edit edit, Supplier<String> otherwise) {
    return options.preserveNames() ? edit.layer() : otherwise.get();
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
    String name = lastName(edit, () -> Names.mapAfter(edit.layer(), names));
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
    Layer plain =
        trainedLike(
            output,
            completed(
                dense(
                    output.getNIn(),
                    output.getNOut(),
                    new ActivationIdentity(),
                    edit.bias() != null)));
    Layer dense = own instanceof BaseOutputLayer ? plain : frozen(plain);
    DMatrixRMaj after = requireNonNull(edit.after());
    Supplier<String> name = () -> Names.mapAfter(edit.layer(), names);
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
      return List.of(dense, fixed(lastName(edit, name), after, map));
    }
    Layer loss =
        completed(
            new LossLayer.Builder(output.getLossFn())
                .activation(output.getActivationFn())
                .name(lastName(edit, () -> Names.unique(edit.layer() + "_loss", names)))
                .build());
    return List.of(
        dense, fixed(name.get(), after, map(chain, after, new ActivationIdentity())), loss);
  }

  /**
   * Dense layers see a sequence's steps as rows, which become a sequence again ahead of the loss.
   */
  private static Map<Integer, InputPreProcessor> stepByStep(
      int loss, @Nullable InputPreProcessor first, RNNFormat format) {
    Map<Integer, InputPreProcessor> steps =
        new HashMap<>(Map.of(loss, new FeedForwardToRnnPreProcessor(format)));
    InputPreProcessor toRows = new RnnToFeedForwardPreProcessor(format);
    if (!(first instanceof FeedForwardToRnnPreProcessor))
      steps.put(0, first == null ? toRows : new ComposableInputPreProcessor(first.clone(), toRows));
    return steps;
  }

  /** A layer without bias for a matrix, which takes signals laid out as the chain's are. */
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

  private Layer fixed(String name, DMatrixRMaj matrix, BaseLayer map) {
    return assigned(name, matrix, frozen(completed(map)));
  }

  /** With backpropagation, so that the layers before it still learn. */
  private static Layer frozen(Layer layer) {
    return layer.equals(Vertex.unfrozen(layer)) ? new FrozenLayerWithBackprop(layer) : layer;
  }

  /** Freezing alone would leave an updater to apply its momentum. */
  private static Layer untrained(Layer layer) {
    BaseLayer inner = (BaseLayer) Vertex.unfrozen(layer);
    inner.setIUpdater(new NoOp());
    inner.setBiasUpdater(null);
    return frozen(layer);
  }

  private Layer assigned(String name, DMatrixRMaj matrix, Layer layer) {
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

  private static BaseLayer trainedLike(BaseLayer model, BaseLayer layer) {
    layer.setIUpdater(model.getIUpdater());
    layer.setBiasUpdater(model.getBiasUpdater());
    layer.setRegularization(model.getRegularization());
    layer.setRegularizationBias(model.getRegularizationBias());
    layer.setGradientNormalization(model.getGradientNormalization());
    layer.setGradientNormalizationThreshold(model.getGradientNormalizationThreshold());
    layer.setIDropout(model.getIDropout());
    layer.setWeightNoise(model.getWeightNoise());
    layer.setConstraints(model.getConstraints());
    return layer;
  }
}
