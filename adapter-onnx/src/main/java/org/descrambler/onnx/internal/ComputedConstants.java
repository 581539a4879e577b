package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.Session;
import org.descrambler.spi.InputException;

/**
 * Weights and biases that a graph computes from constants, as weight normalisation and pruning
 * masks leave them.
 */
final class ComputedConstants {
  private static final Set<String> PRODUCTS = Set.of("Gemm", "MatMul", "Conv");
  private static final Set<String> QUANTISERS = Set.of("QuantizeLinear", "DequantizeLinear");

  private ComputedConstants() {}

  /** Runs the part of the graph that gives them. */
  static Map<String, Constant> of(GraphIndex graph) {
    Set<String> random = graph.random();
    List<String> wanted =
        graph.nodes().stream()
            .filter(node -> node.getInputList().stream().anyMatch(graph::varies))
            .filter(node -> PRODUCTS.contains(Protos.op(node)) || addsToAProduct(graph, node))
            .flatMap(node -> node.getInputList().stream())
            .filter(name -> graph.producer(name) != null && graph.constant(name) == null)
            .filter(
                name -> !graph.varies(name) && !random.contains(name) && graph.isComputable(name))
            .distinct()
            .toList();
    if (wanted.isEmpty()) return Map.of();
    Set<String> quantised =
        graph.downstream(node -> QUANTISERS.contains(node.getOpType()) ? "" : null).keySet();
    Map<String, Constant> constants = new HashMap<>();
    try {
      Session.constants(graph.runnable(), wanted)
          .forEach(
              (name, values) ->
                  constants.put(
                      name,
                      quantised.contains(name)
                          ? new Constant(Protos.FLOAT, values.shape(), null, true)
                          : Constant.of(values)));
    } catch (InputException cannotRun) {
      // The layers are then listed as having weights that cannot be read.
      return Map.of();
    }
    return constants;
  }

  private static boolean addsToAProduct(GraphIndex graph, NodeProto node) {
    return Protos.op(node).equals("Add")
        && node.getInputList().stream()
            .map(graph::producer)
            .anyMatch(
                producer -> producer != null && PRODUCTS.contains(Protos.op(graph.node(producer))));
  }
}
