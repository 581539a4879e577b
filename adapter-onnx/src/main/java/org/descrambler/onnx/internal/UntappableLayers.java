package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.InputLayout;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Input;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;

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

  private final GraphIndex graph;
  private final Set<String> names;
  private final Set<String> varying;
  private final List<DenseLayer> found = new ArrayList<>();

  private UntappableLayers(GraphIndex graph, Set<String> taken) {
    this.graph = graph;
    names = new HashSet<>(taken);
    GraphProto whole = graph.model().getGraph();
    varying =
        Graphs.reached(whole, InputLayout.of(whole).inputs().stream().map(Input::name).toList());
  }

  /** Those beside the layers that were found. A size of 0 is one that is not known. */
  static List<DenseLayer> beside(GraphIndex graph, Map<String, DenseFinder.Found> dense) {
    Set<Integer> known =
        dense.values().stream().map(each -> each.affine().node()).collect(Collectors.toSet());
    UntappableLayers search = new UntappableLayers(graph, dense.keySet());
    for (int i = 0; i < graph.size(); i++) {
      NodeProto node = graph.node(i);
      if (!known.contains(i)) search.look(node, i);
      Protos.subgraphs(node)
          .forEach(
              inner ->
                  search.lookInside(
                      inner, Messages.enclosed("a node of type " + node.getOpType()), Map.of()));
    }
    return search.found;
  }

  private void look(NodeProto node, int position) {
    String name = node.getName().isEmpty() ? node.getOpType() + "_" + position : node.getName();
    if (LINEAR.contains(Protos.op(node)))
      add(
          name,
          new long[0],
          "a %s keeps its weights as attributes, and has no hidden neurons"
              .formatted(node.getOpType()));
    if (FUSED.contains(Protos.op(node)))
      add(
          name,
          new long[0],
          "it is fused into one node of type %s; use the model from before it was optimised"
              .formatted(node.getOpType()));
    if (!PRODUCTS.contains(node.getOpType())
        || node.getInputCount() < 2
        || Collections.disjoint(node.getInputList(), varying)) return;
    for (String operand : node.getInputList().subList(0, 2)) {
      Constant weights = graph.constant(operand);
      if (weights != null && weights.shape().length >= 2)
        add(
            name,
            weights.shape(),
            "its %s is no product of one matrix with a signal's last axes; export it as a plain Gemm or MatMul"
                .formatted(node.getOpType()));
      else if (weights == null && !varying.contains(operand))
        add(
            name,
            new long[0],
            "its weights are random, or computed in a way that cannot be run here; export it with stored float32 weights");
    }
    if (node.getOpType().equals("Gemm")
        && graph.producer(node.getInput(1)) == null
        && varying.contains(node.getInput(1)))
      add(
          name,
          new long[0],
          "its weights are an input of the model; export it with its parameters");
  }

  /** Takes the shapes of the constants that the subgraphs around this one hold. */
  private void lookInside(GraphProto inner, String reason, Map<String, long[]> outer) {
    Map<String, long[]> constants = new HashMap<>(outer);
    inner
        .getInitializerList()
        .forEach(tensor -> constants.put(tensor.getName(), Protos.shape(tensor)));
    Function<String, Optional<long[]>> shape =
        name ->
            Optional.ofNullable(constants.get(name))
                .or(() -> Optional.ofNullable(graph.constant(name)).map(Constant::shape));
    for (NodeProto node : inner.getNodeList()) {
      if (node.getOutputCount() == 0) continue;
      if (Protos.op(node).equals("Constant"))
        Protos.find(node, "value")
            .ifPresent(value -> constants.put(node.getOutput(0), Protos.shape(value.getT())));
      if (Set.of("Identity", "Cast", "Transpose").contains(Protos.op(node)))
        shape
            .apply(Protos.input(node, 0))
            .ifPresent(
                same ->
                    constants.put(
                        node.getOutput(0),
                        node.getOpType().equals("Transpose") && same.length == 2
                            ? new long[] {same[1], same[0]}
                            : same));
      Protos.subgraphs(node).forEach(deeper -> lookInside(deeper, reason, constants));
      if (!PRODUCTS.contains(node.getOpType())) continue;
      shape
          .apply(Protos.input(node, 1))
          .or(() -> shape.apply(Protos.input(node, 0)))
          .filter(weights -> weights.length == 2)
          .ifPresent(
              weights ->
                  add(
                      node.getName().isEmpty() ? node.getOutput(0) : node.getName(),
                      Protos.integer(node, "transB", 0) == 1
                          ? new long[] {weights[1], weights[0]}
                          : weights,
                      reason));
    }
  }

  /** Takes weights that end in inputs x outputs. */
  private void add(String name, long[] weights, String reason) {
    int last = weights.length - 1;
    found.add(
        DenseLayer.named(
                Names.unique(name, names),
                last < 1 ? 0 : (int) weights[last - 1],
                last < 1 ? 0 : (int) weights[last])
            .form(DenseLayer.Form.ENCLOSED)
            .hidden(true)
            .obstacle(reason)
            .build());
  }
}
