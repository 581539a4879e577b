package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** What looks like a dense layer and cannot be tapped. It is listed, so that no layer vanishes. */
final class UntappableLayers {
  private static final Set<String> PRODUCTS =
      Set.of(
          "Gemm",
          "MatMul",
          "Einsum",
          "FusedGemm",
          "FusedMatMul",
          "GemmFastGelu",
          "TransposeMatMul");
  private static final Set<String> FUSED =
      Set.of("com.microsoft.Attention", "com.microsoft.QAttention");
  private static final Set<String> LINEAR =
      Set.of("ai.onnx.ml.LinearRegressor", "ai.onnx.ml.LinearClassifier");

  private static final long[] UNKNOWN = {0, 0};

  private final GraphIndex graph;
  private final Set<String> names;

  private final List<DenseLayer> found = new ArrayList<>();

  private UntappableLayers(GraphIndex graph, Set<String> taken) {
    this.graph = graph;
    names = new HashSet<>(taken);
  }

  /** Those beside the layers that were found. A size of 0 is one that is not known. */
  static List<DenseLayer> beside(GraphIndex graph, Map<String, DenseFinder.Found> dense) {
    Set<Integer> known = nodes(dense);
    UntappableLayers search = new UntappableLayers(graph, dense.keySet());
    for (int i = 0; i < graph.size(); i++) {
      NodeProto node = graph.node(i);
      if (!known.contains(i)) search.look(node, i);
      for (GraphProto inner : Protos.subgraphs(node).toList())
        search.lookInside(inner, Messages.enclosed("a node of type " + node.getOpType()), Map.of());
    }
    return search.found;
  }

  /** The type of each further node that applies weights to a signal, by its name. */
  static Map<String, String> others(
      GraphIndex graph, Map<String, DenseFinder.Found> dense, List<DenseLayer> listed) {
    Set<Integer> known = nodes(dense);
    Set<String> names = listed.stream().map(DenseLayer::name).collect(Collectors.toSet());
    Map<String, String> others = new LinkedHashMap<>();
    for (int i = 0; i < graph.size(); i++) {
      NodeProto node = graph.node(i);
      String name = Protos.name(node, i);
      if (!known.contains(i) && !names.contains(name) && hasWeights(graph, node))
        others.put(name, node.getOpType());
    }
    return others;
  }

  private static Set<Integer> nodes(Map<String, DenseFinder.Found> dense) {
    return dense.values().stream().map(each -> each.affine().node()).collect(Collectors.toSet());
  }

  /** A vector alone may be a bias or a constant, so only the type tells of it. */
  private static boolean hasWeights(GraphIndex graph, NodeProto node) {
    if (node.getInputList().stream().noneMatch(graph::varies)) return false;
    return node.getOpType().matches(".*Conv.*|.+Normalization|PRelu")
        || node.getInputList().stream()
            .map(graph::constant)
            .anyMatch(
                weights ->
                    weights != null
                        && LongStream.of(weights.shape()).filter(length -> length > 1).count() > 1);
  }

  private void look(NodeProto node, int position) {
    String name = Protos.name(node, position);
    if (LINEAR.contains(Protos.op(node)))
      add(
          name,
          UNKNOWN,
          "a %s keeps its weights as attributes, and has no hidden neurons"
              .formatted(node.getOpType()));
    if (FUSED.contains(Protos.op(node)))
      add(
          name,
          UNKNOWN,
          "it is fused into one node of type %s; use the model from before it was optimised"
              .formatted(node.getOpType()));
    if (!PRODUCTS.contains(node.getOpType())
        || node.getInputCount() < 2
        || node.getInputList().stream().noneMatch(graph::varies)) return;
    for (String operand : node.getInputList().subList(0, 2)) {
      Constant weights = graph.constant(operand);
      if (weights != null && weights.shape().length >= 2)
        add(
            name,
            weights.shape(),
            "its %s is no product of one matrix with a signal's last axes; export it as a plain Gemm or MatMul"
                .formatted(node.getOpType()));
      else if (weights == null && !graph.varies(operand))
        add(
            name,
            UNKNOWN,
            "its weights are random, or computed in a way that cannot be run here; export it with stored float32 weights");
    }
    if (node.getOpType().equals("Gemm")
        && graph.producer(node.getInput(1)) == null
        && graph.varies(node.getInput(1)))
      add(name, UNKNOWN, "its weights are an input of the model; export it with its parameters");
  }

  /** Takes the shapes of the constants that the subgraphs around this one hold. */
  private void lookInside(GraphProto inner, String reason, Map<String, long[]> outer) {
    Map<String, long[]> shapes = new HashMap<>(outer);
    for (TensorProto tensor : inner.getInitializerList())
      shapes.put(tensor.getName(), Protos.shape(tensor));
    for (NodeProto node : inner.getNodeList()) {
      if (node.getOutputCount() == 0) continue;
      String op = Protos.op(node);
      String output = node.getOutput(0);
      long[] first = shape(Protos.input(node, 0), shapes);
      if (op.equals("Constant"))
        Protos.find(node, "value")
            .ifPresent(value -> shapes.put(output, Protos.shape(value.getT())));
      if (first != null && Set.of("Identity", "Cast", "Transpose").contains(op))
        shapes.put(output, op.equals("Transpose") ? transposed(first) : first);
      Protos.subgraphs(node).forEach(deeper -> lookInside(deeper, reason, shapes));
      long[] second = shape(Protos.input(node, 1), shapes);
      long[] weights = second == null ? first : second;
      if (!PRODUCTS.contains(node.getOpType()) || weights == null || weights.length != 2) continue;
      String name = node.getName().isEmpty() ? output : node.getName();
      add(name, Protos.integer(node, "transB", 0) == 1 ? transposed(weights) : weights, reason);
    }
  }

  /** That of a constant of a subgraph, or else of the main graph; null for any other tensor. */
  private long @Nullable [] shape(String tensor, Map<String, long[]> inSubgraphs) {
    Constant constant = graph.constant(tensor);
    return constant == null
        ? inSubgraphs.get(tensor)
        : inSubgraphs.getOrDefault(tensor, constant.shape());
  }

  private static long[] transposed(long[] shape) {
    return shape.length == 2 ? new long[] {shape[1], shape[0]} : shape;
  }

  /** Takes weights that end in inputs x outputs. */
  private void add(String name, long[] weights, String reason) {
    int last = weights.length - 1;
    found.add(
        DenseLayer.named(Names.unique(name, names), (int) weights[last - 1], (int) weights[last])
            .form(DenseLayer.Form.ENCLOSED)
            .hidden(true)
            .obstacle(reason)
            .build());
  }
}
