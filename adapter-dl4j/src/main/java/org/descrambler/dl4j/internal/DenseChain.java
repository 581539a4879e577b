package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.deeplearning4j.nn.conf.ConvolutionMode;
import org.deeplearning4j.nn.conf.layers.ActivationLayer;
import org.deeplearning4j.nn.conf.layers.BaseLayer;
import org.deeplearning4j.nn.conf.layers.BaseOutputLayer;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.Convolution1DLayer;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DropoutLayer;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.conf.layers.PReLULayer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.conf.layers.misc.ElementWiseMultiplicationLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.activations.IActivation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;

/**
 * A dense layer and the per-neuron layers after it.
 *
 * @param layerNorm whether it normalises Wx before adding its bias; the pre signal is then Wx alone
 */
record DenseChain(
    Vertex vertex,
    BaseLayer configuration,
    boolean layerNorm,
    List<Vertex> steps,
    DenseLayer described) {
  static final String WEIGHTS = "W";
  static final String BIAS = "b";

  private static final Set<Class<?>> EDITABLE =
      Set.of(org.deeplearning4j.nn.conf.layers.DenseLayer.class, OutputLayer.class);
  private static final Set<Class<?>> CONVOLUTIONS =
      Set.of(ConvolutionLayer.class, Convolution1DLayer.class);
  private static final Set<Class<?>> PER_CHANNEL =
      Set.of(ActivationLayer.class, DropoutLayer.class, BatchNormalization.class);
  private static final Set<Class<?>> PER_NEURON =
      Set.of(
          ActivationLayer.class,
          DropoutLayer.class,
          BatchNormalization.class,
          PReLULayer.class,
          ElementWiseMultiplicationLayer.class,
          LossLayer.class);

  /** The parameter readers hold the model's lock, since probing swaps weights for a moment. */
  static Map<String, DenseChain> find(Dl4jModel model) {
    List<Vertex> vertices = model.vertices();
    Map<String, List<Vertex>> readers = new HashMap<>();
    for (Vertex vertex : vertices)
      for (String input : vertex.inputs())
        readers.computeIfAbsent(input, key -> new ArrayList<>()).add(vertex);
    Set<String> hidden = new HashSet<>();
    for (int i = vertices.size() - 1; i >= 0; i--) {
      Vertex vertex = vertices.get(i);
      boolean weighted =
          !isOneOf(vertex, PER_NEURON)
              && !isFixed(vertex)
              && !model.parameters(vertex.name()).isEmpty();
      if (weighted || hidden.contains(vertex.name())) hidden.addAll(vertex.inputs());
    }
    Map<String, DenseChain> chains = new LinkedHashMap<>();
    for (Vertex vertex : vertices) {
      if (vertex.inner() instanceof org.deeplearning4j.nn.conf.layers.DenseLayer
          || vertex.inner() instanceof BaseOutputLayer
          || isPointwise(vertex)) {
        chains.put(vertex.name(), chain(model, vertex, readers, hidden.contains(vertex.name())));
      }
    }
    return chains;
  }

  private static DenseChain chain(
      Dl4jModel model, Vertex vertex, Map<String, List<Vertex>> readers, boolean hidden) {
    FeedForwardLayer layer = (FeedForwardLayer) requireNonNull(vertex.inner());
    boolean layerNorm =
        layer instanceof org.deeplearning4j.nn.conf.layers.DenseLayer dense && dense.hasLayerNorm();
    List<Vertex> steps = new ArrayList<>();
    Vertex end = vertex;
    List<Vertex> fed = readers.getOrDefault(end.name(), List.of());
    while (!end.isOutput()
        && fed.size() == 1
        && fed.get(0).direct()
        && isOneOf(fed.get(0), isPointwise(vertex) ? PER_CHANNEL : PER_NEURON)) {
      end = fed.get(0);
      steps.add(end);
      fed = readers.getOrDefault(end.name(), List.of());
    }
    Predicate<Vertex> editable =
        reader ->
            isPointwise(vertex)
                ? isPointwise(reader) && readsEachPosition(reader)
                : isOneOf(reader, EDITABLE);
    List<String> next =
        fed.stream().filter(Vertex::direct).filter(editable).map(Vertex::name).toList();
    List<String> activation = new ArrayList<>(layerNorm ? List.of("layernorm") : List.of());
    activation.add(describe(layer));
    steps.forEach(step -> activation.add(describe(step.inner())));
    activation.removeIf("identity"::equals);

    INDArray weights = model.weights(vertex.name());
    INDArray bias = layerNorm ? null : model.parameters(vertex.name()).get(BIAS);

    DenseLayer described =
        DenseLayer.named(vertex.name(), (int) layer.getNIn(), (int) layer.getNOut())
            .form(form(vertex))
            .activation(activation)
            .hidden(hidden)
            .obstacle(obstacle(vertex, weights.dataType()))
            .next(next, !end.isOutput() && next.size() == fed.size())
            .parameters(
                () -> model.locked(() -> NdArrays.matrix(weights)),
                bias == null ? null : () -> model.locked(() -> NdArrays.tensor(bias).toDoubles()))
            .build();
    return new DenseChain(vertex, layer, layerNorm, steps, described);
  }

  private static @Nullable String obstacle(Vertex vertex, DataType type) {
    if (type != DataType.FLOAT && type != DataType.DOUBLE)
      return "its weights are %s, so a rotation would lose too much to rounding; use convertDataType(DataType.FLOAT)"
          .formatted(type);
    if (isFixed(vertex)) return DenseLayer.FIXED_MAP;
    if (isPointwise(vertex)) return readsEachPosition(vertex) ? null : Messages.stridedPointwise();
    if (isOneOf(vertex, EDITABLE) || isOneOf(vertex, Set.of(RnnOutputLayer.class))) return null;
    return "a %s cannot be split into stock layers; choose a layer before it"
        .formatted(requireNonNull(vertex.inner()).getClass().getSimpleName());
  }

  private static DenseLayer.Form form(Vertex vertex) {
    if (isPointwise(vertex)) return DenseLayer.Form.POINTWISE;
    return vertex.inner() instanceof RnnOutputLayer
        ? DenseLayer.Form.DERIVED
        : DenseLayer.Form.PLAIN;
  }

  private static boolean isPointwise(Vertex vertex) {
    return isOneOf(vertex, CONVOLUTIONS)
        && vertex.inner() instanceof ConvolutionLayer layer
        && Arrays.stream(layer.getKernelSize()).allMatch(length -> length == 1);
  }

  private static boolean readsEachPosition(Vertex pointwise) {
    ConvolutionLayer layer = (ConvolutionLayer) requireNonNull(pointwise.inner());
    return Arrays.stream(layer.getStride()).allMatch(step -> step == 1)
        && (layer.getConvolutionMode() == ConvolutionMode.Same
            || Arrays.stream(layer.getPadding()).allMatch(pad -> pad == 0));
  }

  SignalLayout layout() {
    return SignalLayout.of(configuration);
  }

  private static String describe(@Nullable Layer layer) {
    if (layer instanceof BatchNormalization) return "batchnorm";
    if (layer instanceof PReLULayer) return "prelu";
    if (layer instanceof ElementWiseMultiplicationLayer) return "scale";
    IActivation function = null;
    if (layer instanceof BaseLayer base && !(layer instanceof DropoutLayer))
      function = base.getActivationFn();
    if (layer instanceof ActivationLayer own) function = own.getActivationFn();
    if (function == null) return "identity";
    return function.toString().replaceFirst("\\(.*", "").toLowerCase(Locale.ROOT);
  }

  private static boolean isOneOf(Vertex vertex, Set<Class<?>> classes) {
    Layer layer = vertex.inner();
    return layer != null && classes.contains(layer.getClass());
  }

  private static boolean isFixed(Vertex vertex) {
    // Where names are preserved, the map has taken that of the layer before it.
    boolean tookName =
        vertex.inputs().stream()
            .map(Names::original)
            .anyMatch(Names.original(vertex.name())::equals);
    return vertex.layer() instanceof FrozenLayerWithBackprop
        && (Names.isFixedMap(vertex.name()) || tookName);
  }
}
