package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.deeplearning4j.nn.conf.GradientNormalization;
import org.deeplearning4j.nn.conf.layers.BaseLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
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
  private final Map<String, List<Layer>> replacements = new HashMap<>();
  private final List<Consumer<Dl4jModel>> assignments = new ArrayList<>();
  final Map<String, String> inputs = new HashMap<>();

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
    if (edit.before() != null)
      row.add(fixed(Names.mapBefore(name, names), edit.before(), new ActivationIdentity(), null));
    inputs.put(name, row.isEmpty() ? chain.vertex().inputs().get(0) : row.get(0).getLayerName());
    Layer own = requireNonNull(chain.vertex().layer()).clone();
    if (edit.after() == null) {
      row.add(own);
    } else if (Vertex.unfrozen(own) instanceof OutputLayer output) {
      Layer dense = asDense(output, edit.bias() != null);
      row.add(own instanceof OutputLayer ? dense : new FrozenLayerWithBackprop(dense));
      own = row.get(row.size() - 1);
      row.add(fixed(Names.mapAfter(name, names), edit.after(), new ActivationIdentity(), null));
      row.add(
          completed(
              new LossLayer.Builder(output.getLossFn())
                  .activation(output.getActivationFn())
                  .name(Names.unique(name + "_loss", names))
                  .build()));
    } else {
      var dense = (org.deeplearning4j.nn.conf.layers.DenseLayer) Vertex.unfrozen(own);
      row.add(own);
      // DL4J has layer normalisation only inside a dense layer, so it moves to the fixed one.
      row.add(
          fixed(
              Names.mapAfter(name, names),
              edit.after(),
              dense.getActivationFn(),
              chain.layerNorm() ? original.parameters(name) : null));
      dense.setActivationFn(new ActivationIdentity());
      dense.setHasBias(edit.bias() != null);
      dense.setHasLayerNorm(false);
    }
    own.setLayerName(name);
    replacements.put(name, row);
    assignments.add(
        edited -> {
          NdArrays.assign(
              requireNonNull(edited.parameters(name).get(DenseChain.WEIGHTS)), edit.weights());
          if (edit.bias() != null)
            NdArrays.assign(
                requireNonNull(edited.parameters(name).get(DenseChain.BIAS)), edit.bias());
        });
  }

  /** Frozen with backpropagation, so that the layers before it still learn. */
  private Layer fixed(
      String name,
      DMatrixRMaj map,
      IActivation activation,
      @Nullable Map<String, INDArray> normalisation) {

    Layer layer =
        new FrozenLayerWithBackprop(
            completed(
                new org.deeplearning4j.nn.conf.layers.DenseLayer.Builder()
                    .nIn(map.numCols)
                    .nOut(map.numRows)
                    .activation(activation)
                    .hasLayerNorm(normalisation != null)
                    .hasBias(normalisation != null && normalisation.containsKey(DenseChain.BIAS))
                    .build()));
    layer.setLayerName(name);
    assignments.add(
        edited ->
            edited
                .parameters(name)
                .forEach(
                    (key, view) -> {
                      if (key.equals(DenseChain.WEIGHTS)) NdArrays.assign(view, map);
                      else view.assign(requireNonNull(normalisation).get(key));
                    }));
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
  private static Layer asDense(OutputLayer output, boolean hasBias) {
    BaseLayer dense =
        completed(
            new org.deeplearning4j.nn.conf.layers.DenseLayer.Builder()
                .nIn(output.getNIn())
                .nOut(output.getNOut())
                .hasBias(hasBias)
                .activation(new ActivationIdentity())
                .build());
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
