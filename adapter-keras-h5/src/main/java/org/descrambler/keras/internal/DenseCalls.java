package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.layers.Activations;
import org.descrambler.keras.internal.layers.DenseKind;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.Operation;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.onnx.internal.runtime.GraphLayer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A dense layer with all its calls, and the per-neuron layers after them.
 *
 * @param ends for each call, the end of its per-neuron steps
 */
record DenseCalls(
    List<SymbolicTensor.Step> calls,
    List<SymbolicTensor> ends,
    Set<KerasLayer> chain,
    DenseLayer described) {

  static final String LORA =
      "it holds LoRA weights beside its kernel; save the model as .keras, which merges them";

  static Map<String, DenseCalls> find(OnnxTranslation translation) {
    Map<KerasLayer, List<SymbolicTensor.Step>> calls = new LinkedHashMap<>();
    translation.steps.forEach(
        step -> calls.computeIfAbsent(step.layer, layer -> new ArrayList<>()).add(step));
    Set<SymbolicTensor> feedingWeights = new HashSet<>();
    Set<KerasLayer> hidden = new HashSet<>();
    for (int i = translation.steps.size() - 1; i >= 0; i--) {
      SymbolicTensor.Step step = translation.steps.get(i);
      boolean followed = step.outputs.values().stream().anyMatch(feedingWeights::contains);
      if (followed) hidden.add(step.layer);
      if (followed
          || (!step.layer.weights.isEmpty() && perNeuron(step).isEmpty() && !isFixed(step)))
        feedingWeights.addAll(step.inputs);
    }
    Map<String, DenseCalls> found = new LinkedHashMap<>();
    for (KerasLayer layer : calls.keySet())
      if (isDense(layer)) found.put(layer.path(), describe(layer, calls, hidden.contains(layer)));
    return found;
  }

  private static boolean isDense(KerasLayer layer) {
    boolean quantised =
        layer.className().matches("Q\\w*Dense\\w*") || layer.config().has("kernel_quantizer");
    boolean builtIn = layer.denseEntry().isPresent();
    if (!(builtIn || quantised) || layer.weights.isEmpty()) return false;
    int rank = layer.values().get(0).shape().length;
    return rank == 2 || (layer.isPointwise() && builtIn && rank > 2);
  }

  private static DenseCalls describe(
      KerasLayer layer, Map<KerasLayer, List<SymbolicTensor.Step>> calls, boolean hidden) {
    List<SymbolicTensor.Step> own = requireNonNull(calls.get(layer));
    H5Value.Numbers kernel = layer.values().get(0);
    int inputs = (int) layer.kernel()[0];
    int outputs = (int) layer.kernel()[1];
    if (inputs == 0
        || outputs == 0
        || (layer.denseEntry().isPresent()
            && obstacle(layer) == null
            && layer.values().stream()
                .skip(1)
                .anyMatch(bias -> !Arrays.equals(bias.shape(), new long[] {outputs}))))
      throw new UnsupportedLayerException(
          "the weights of \"" + layer.path() + "\" do not fit one another");
    Set<String> activation =
        new LinkedHashSet<>(List.of(Activations.name(layer.denseConfig(), "activation")));
    Set<SymbolicTensor.Step> chain = new LinkedHashSet<>();
    List<SymbolicTensor> ends = new ArrayList<>();
    for (SymbolicTensor.Step call : own) {
      SymbolicTensor end = call.output(0);
      while (!end.isOutput
          && end.readers.size() == 1
          && perNeuron(end.readers.get(0)).isPresent()) {
        SymbolicTensor.Step step = end.readers.get(0);
        chain.add(step);
        activation.add(perNeuron(step).orElseThrow());
        end = step.output(0);
      }
      ends.add(end);
    }
    activation.removeAll(List.of("", "linear"));
    // A next layer is edited once for all its calls, so all of them must read this layer.
    List<KerasLayer> next =
        ends.stream()
            .filter(end -> end.signal != null)
            .flatMap(end -> end.readers.stream())
            .map(reader -> reader.layer)
            .distinct()
            .filter(
                reader ->
                    !reader.equals(layer)
                        && obstacle(reader) == null
                        // A post tap that an ordinary layer has always had must not change.
                        && (layer.isPointwise() || !reader.isPointwise())
                        && reader.kernel()[0] == outputs
                        && requireNonNull(calls.get(reader)).stream()
                            .allMatch(
                                step -> step.affine != null && ends.contains(step.inputs.get(0))))
            .toList();
    boolean exclusive =
        ends.stream()
                .allMatch(
                    end ->
                        !end.isOutput
                            && end.readers.stream().allMatch(reader -> next.contains(reader.layer)))
            && chain.stream()
                .allMatch(
                    step ->
                        step.layer.weights.isEmpty()
                            || (!step.layer.sharedBetweenModels
                                && chain.containsAll(requireNonNull(calls.get(step.layer)))));
    List<SymbolicTensor> read = own.stream().flatMap(call -> call.inputs.stream()).toList();
    DenseLayer described =
        DenseLayer.named(layer.path(), inputs, outputs)
            .activation(List.copyOf(activation))
            .form(layer.form())
            .hidden(hidden)
            .obstacle(obstacle(layer, own))
            .signalObstacle(SymbolicTensor.firstBlocked(read))
            .next(next.stream().map(KerasLayer::path).toList(), exclusive)
            .parameters(
                () ->
                    CommonOps_DDRM.transpose(
                        DMatrixRMaj.wrap(inputs, outputs, kernel.values()), null),
                layer.weights.size() > 1 ? layer.values().get(1)::values : null)
            .build();
    return new DenseCalls(
        own, ends, chain.stream().map(step -> step.layer).collect(Collectors.toSet()), described);
  }

  private static @Nullable String obstacle(KerasLayer layer, List<SymbolicTensor.Step> calls) {
    if (obstacle(layer) != null) return obstacle(layer);
    if (isFixed(calls.get(0))) return DenseLayer.FIXED_MAP;
    if (calls.stream().allMatch(call -> call.affine != null)) return null;
    return calls.stream()
            .filter(call -> call.affine == null)
            .map(call -> call.fault)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse("its settings are not understood")
        + "; save the model again with its own architecture, or choose another layer";
  }

  /** Why a layer cannot be edited as a Dense, or null if it can. */
  private static @Nullable String obstacle(KerasLayer layer) {
    if (layer.sharedBetweenModels)
      return "it also serves in another nested model, which an edit would leave behind; give each model a copy of its own";
    if (layer.denseEntry().isPresent()
        && layer.denseConfig().has("lora_rank")
        && layer.weights.size() > 1 + layer.denseConfig().biases()) return LORA;
    if (layer.denseEntry().isEmpty()
        || layer.weights.size() != 1 + layer.denseConfig().biases()
        || layer.denseConfig().policy().contains("_from_"))
      return Messages.quantised("it quantises its weights");
    return layer.denseConfig().policy().contains("16")
            || !layer.values().stream().allMatch(H5Value.Numbers::isSingleOrDouble)
        ? "it computes in half precision, so a rotation would lose too much to rounding; build the model again with dtype=\"float32\" in each layer, copy the weights with set_weights, and save that"
        : null;
  }

  private static Optional<String> perNeuron(SymbolicTensor.Step step) {
    GraphTensor result = step.outputs.containsKey(0) ? step.output(0).signal : null;
    if (result == null
        || step.inputs.size() != 1
        || !step.layer.values().stream().allMatch(H5Value.Numbers::isSingleOrDouble))
      return Optional.empty();
    if (step.layer.operation().filter(Operation::perNeuron).isPresent())
      return Optional.of(
          step.layer.functionName().replaceFirst(".*\\.", "").toLowerCase(Locale.ROOT));
    // Noise that stays on does not rotate, so nothing may be folded through it.
    return step.layer
        .kind()
        .flatMap(kind -> kind.perNeuron(step.layer.config(), result.rank()))
        .map(name -> step.random ? "noise" : name);
  }

  /** A fixed map has a suffix, or has taken an output's name from the layer before it. */
  private static boolean isFixed(SymbolicTensor.Step step) {
    return step.layer.denseEntry().isPresent()
        && !step.layer.config().flag("trainable", true)
        && step.layer.weights.size() == 1
        && (Names.isFixedMap(step.layer.name()) || step.inputs.get(0).key.equals(step.key + ":0"));
  }

  /** Whether the layer itself gives an output of the model. */
  boolean isOutput() {
    return calls.stream().anyMatch(call -> call.output(0).isOutput);
  }

  GraphLayer inGraph(int type) {
    List<DenseKind.Affine> affines =
        calls.stream().map(call -> requireNonNull(call.affine)).toList();
    List<String> kernels = affines.stream().map(DenseKind.Affine::kernel).toList();
    BiFunction<NodeProto, String, NodeProto> swap =
        (node, name) ->
            node.getInputCount() == 2 && kernels.contains(node.getInput(1))
                ? node.toBuilder().setInput(1, name).build()
                : node;
    List<String> sums = affines.stream().map(affine -> affine.pre().name()).toList();
    long[] shape = {described.inputs(), described.outputs()};
    return new GraphLayer(swap, sums, type, shape, true, new long[] {described.outputs()});
  }
}
