package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.descrambler.onnx.internal.runtime.Protos;

/**
 * The per-neuron steps after a Wx + b: all nodes that mix only its own tensors and constants, and
 * that commute with a reordering of the neurons. GELU and SiLU are several such nodes.
 */
final class ActivationNodes {
  /** An input of a node that holds one constant per neuron. */
  record Parameter(int node, int slot) {}

  private static final Set<String> NEUTRAL =
      Set.of("Identity", "Dropout", "Flatten", "Squeeze", "Unsqueeze");
  private static final Set<String> ELEMENTWISE =
      Set.of(
          "Relu",
          "LeakyRelu",
          "PRelu",
          "Elu",
          "Selu",
          "Celu",
          "Gelu",
          "Tanh",
          "Sigmoid",
          "HardSigmoid",
          "HardSwish",
          "Swish",
          "Softplus",
          "Softsign",
          "Mish",
          "ThresholdedRelu",
          "Shrink",
          "Clip",
          "Erf",
          "Exp",
          "Log",
          "Sqrt",
          "Abs",
          "Neg",
          "Sin",
          "Cos",
          "Atan",
          "Reciprocal",
          "Add",
          "Sub",
          "Mul",
          "Div",
          "Pow",
          "Max",
          "Min",
          "Identity",
          "Dropout",
          "com.microsoft.Gelu",
          "com.microsoft.FastGelu",
          "com.microsoft.QuickGelu");

  private final GraphIndex graph;
  private final DenseNodes layer;

  /** Each of its tensors, with the number of axes that follow its neurons'. */
  private final Map<String, Integer> tensors = new LinkedHashMap<>();

  private final SortedSet<Integer> nodes = new TreeSet<>();
  private final List<Parameter> parameters = new ArrayList<>();
  private final List<DenseNodes> next = new ArrayList<>();
  private String end;

  /** Whether a constant of a higher rank may have put new axes in front of the neurons'. */
  private boolean widened;

  ActivationNodes(GraphIndex graph, DenseNodes layer, Map<Integer, DenseNodes> layers) {
    this.graph = graph;
    this.layer = layer;
    end = layer.output();
    tensors.put(end, layer.isVector(graph) ? 0 : layer.trailingAxes());
    widened =
        layer.biasNode() >= 0 && layer.storedBias(graph).shape().length > 2 + layer.trailingAxes();
    TreeSet<Integer> waiting = new TreeSet<>(graph.consumers(end));
    while (!waiting.isEmpty()) {
      int index = requireNonNull(waiting.pollFirst());
      if (admit(index)) {
        end = graph.node(index).getOutput(0);
        graph.consumers(end).stream().filter(reader -> reader > index).forEach(waiting::add);
      }
    }
    for (Map.Entry<String, Integer> tensor : tensors.entrySet()) {
      List<DenseNodes> fed =
          graph.consumers(tensor.getKey()).stream()
              .map(layers::get)
              .filter(other -> other != null && reads(other, tensor.getKey(), tensor.getValue()))
              .toList();
      if (fed.isEmpty()) continue;
      end = tensor.getKey();
      next.clear();
      next.addAll(fed);
    }
  }

  /** The tensor that the next dense layers read, or else the last one. */
  String end() {
    return end;
  }

  List<DenseNodes> next() {
    return next;
  }

  List<Parameter> parameters() {
    return parameters;
  }

  /** Whether its tensors are seen by its own nodes and the next layers alone. */
  boolean exclusive() {
    Set<Integer> own = new HashSet<>(nodes);
    next.forEach(fed -> own.add(fed.node()));
    return tensors.keySet().stream()
        .allMatch(tensor -> !graph.isOutput(tensor) && own.containsAll(graph.consumers(tensor)));
  }

  /** The steps that change the signal, for people. */
  List<String> steps() {
    List<String> steps =
        nodes.stream()
            .map(index -> graph.node(index).getOpType())
            .filter(op -> !NEUTRAL.contains(op))
            .map(op -> op.replace("Normalization", "Norm").toLowerCase(Locale.ROOT))
            .toList();
    if (steps.equals(List.of("sigmoid", "mul"))) return List.of("silu");
    return steps.contains("erf") && Set.of("div", "mul", "erf", "add").containsAll(steps)
        ? List.of("gelu")
        : steps;
  }

  private boolean reads(DenseNodes other, String tensor, int trailing) {
    if (other.obstacle() != null || other.inputs() != layer.outputs()) return false;
    if (!other.input(graph).equals(tensor)) return false;
    // A post tap that an ordinary layer has always had must not change.
    if (other.kind() == DenseNodes.Kind.POINTWISE && layer.kind() != DenseNodes.Kind.POINTWISE)
      return false;
    if (other.kind().isConvolution())
      return layer.kind() != DenseNodes.Kind.COLUMNS
          && !widened
          && trailing == other.trailingAxes();
    if (layer.isVector(graph)) return trailing == 0;
    return other.readsColumns(graph) ? layer.kind() == DenseNodes.Kind.COLUMNS : trailing == 0;
  }

  /** Whether the neurons are on axis 1. After a MatMul, only its rank can tell. */
  private boolean onSecondAxis() {
    if (widened) return false;
    NodeProto product = graph.node(layer.node());
    if (!product.getOpType().equals("MatMul")) return layer.kind() != DenseNodes.Kind.COLUMNS;
    return graph.rank(product.getOutput(0)) == 2 + layer.trailingAxes();
  }

  /**
   * How many axes follow the neurons' after a node, given how many did before; -1 if it mixes or
   * moves neurons.
   */
  private int after(NodeProto node, int trailing) {
    String op = Protos.op(node);
    long axis =
        Protos.integer(
            node,
            "axis",
            op.equals("Flatten") || (op.endsWith("Softmax") && graph.opset() < 13) ? 1 : -1);
    List<Long> listed = Protos.integers(node, "axes");
    // These reshape without harm only where the axes after the neurons' have length 1.
    boolean reshapes =
        layer.kind() != DenseNodes.Kind.POINTWISE
            && layer.kind() != DenseNodes.Kind.COLUMNS
            && !graph.node(layer.node()).getOpType().equals("MatMul")
            && !widened;
    return switch (op) {
      case "Flatten" -> reshapes && axis == 1 ? 0 : -1;
      case "Unsqueeze", "Squeeze" ->
          reshapes && !listed.isEmpty() && Collections.min(listed) >= 2
              ? trailing + (op.equals("Squeeze") ? -1 : 1) * listed.size()
              : -1;
      case "Softmax", "LogSoftmax", "LayerNormalization" ->
          (axis == -1 && trailing == 0) || (axis == 1 && (graph.opset() < 13 || onSecondAxis()))
              ? trailing
              : -1;
      case "BatchNormalization" -> onSecondAxis() ? trailing : -1;
      case "Dropout" -> graph.isOff(Protos.input(node, 2)) ? trailing : -1;
      default -> ELEMENTWISE.contains(op) ? trailing : -1;
    };
  }

  private boolean admit(int index) {
    NodeProto node = graph.node(index);
    String op = Protos.op(node);
    Set<Integer> axes =
        node.getInputList().stream()
            .map(tensors::get)
            .filter(Objects::nonNull)
            .collect(Collectors.toSet());
    if (axes.size() != 1 || node.getOutputCount() == 0) return false;
    if (node.getOutputList().stream()
        .skip(1)
        .anyMatch(extra -> graph.isOutput(extra) || !graph.consumers(extra).isEmpty()))
      return false;
    int trailing = axes.iterator().next();
    int after = after(node, trailing);
    if (after < 0) return false;
    List<Parameter> found = new ArrayList<>();
    for (int slot = 0; slot < node.getInputCount(); slot++) {
      if (node.getInput(slot).isEmpty() || tensors.containsKey(node.getInput(slot))) continue;
      Constant constant = graph.constant(node.getInput(slot));
      if (constant == null) return false;
      widened |= constant.shape().length > 2 + trailing;
      // A vector would become a matrix.
      if (layer.isVector(graph) && constant.shape().length > 1) return false;
      if (constant.size() == 1) continue;
      if (constant.values() == null
          || !constant.isPerNeuron(layer.outputs(), op.equals("BatchNormalization") ? 0 : trailing))
        return false;
      found.add(new Parameter(index, slot));
    }
    parameters.addAll(found);
    nodes.add(index);
    tensors.put(node.getOutput(0), after);
    return true;
  }
}
