package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Variants of a graph for running: cut down, seeded, or with a branch of other weights. */
public final class Graphs {
  private static final Set<String> RANDOM =
      Set.of(
          "RandomNormal",
          "RandomNormalLike",
          "RandomUniform",
          "RandomUniformLike",
          "Multinomial",
          "Bernoulli");

  private Graphs() {}

  /**
   * Whether the node, or one in its subgraphs, draws random numbers. Dropout does so only in
   * training mode.
   */
  public static boolean isRandom(NodeProto node) {
    return RANDOM.contains(Protos.op(node)) || Protos.innerNodes(node).anyMatch(Graphs::isRandom);
  }

  /** The output's name, unlike the node's position, is the same in a model and in its export. */
  private static NodeProto seeded(NodeProto node) {
    if (node.getOutputCount() == 0) return node;
    int seed = node.getOutput(0).hashCode() & 0xfffff;
    if (RANDOM.contains(Protos.op(node)))
      return Protos.without(node, "seed")
          .addAttribute(Protos.attribute("seed", (float) seed))
          .build();
    if (Protos.op(node).equals("Dropout") && !Protos.input(node, 2).isEmpty())
      return Protos.without(node, "seed")
          .addAttribute(Protos.attribute("seed", (long) seed))
          .build();
    return withSubgraphs(node, graph -> withNodes(graph, seeded(graph.getNodeList())));
  }

  static List<NodeProto> seeded(List<NodeProto> nodes) {
    return nodes.stream().map(Graphs::seeded).toList();
  }

  public static GraphProto withNodes(GraphProto graph, List<NodeProto> nodes) {
    return graph.toBuilder().clearNode().addAllNode(nodes).build();
  }

  /** The node with each of its subgraphs changed. */
  public static NodeProto withSubgraphs(NodeProto node, UnaryOperator<GraphProto> change) {
    if (Protos.subgraphs(node).findAny().isEmpty()) return node;
    NodeProto.Builder changed = node.toBuilder();
    for (int i = 0; i < node.getAttributeCount(); i++) {
      AttributeProto attribute = node.getAttribute(i);
      AttributeProto.Builder own =
          attribute.toBuilder()
              .clearGraphs()
              .addAllGraphs(attribute.getGraphsList().stream().map(change).toList());
      changed.setAttribute(i, attribute.hasG() ? own.setG(change.apply(attribute.getG())) : own);
    }
    return changed.build();
  }

  /**
   * Only what the tensors depend on, with them as outputs, and a fixed seed on each random node.
   */
  static GraphProto upTo(GraphProto graph, List<String> tensors) {
    Set<String> needed = new HashSet<>(tensors);
    Deque<NodeProto> nodes = new ArrayDeque<>();
    for (int i = graph.getNodeCount() - 1; i >= 0; i--) {
      NodeProto node = graph.getNode(i);
      if (node.getOutputList().stream().noneMatch(needed::contains)) continue;
      needed.addAll(Protos.reads(node));
      nodes.addFirst(seeded(node));
    }
    return GraphProto.newBuilder()
        .setName("part")
        .addAllNode(nodes)
        .addAllInitializer(
            graph.getInitializerList().stream()
                .filter(tensor -> needed.contains(tensor.getName()))
                .toList())
        .addAllSparseInitializer(graph.getSparseInitializerList())
        .addAllInput(
            graph.getInputList().stream()
                .filter(input -> needed.contains(input.getName()))
                .toList())
        .addAllOutput(tensors.stream().distinct().map(Protos::untyped).toList())
        .build();
  }

  /**
   * Adds a copy of all nodes from those that the swap changes down to the targets.
   *
   * @param weights the tensor that the changed nodes read; its name must be new
   * @return the names of the targets' copies
   */
  static List<String> branch(
      GraphProto.Builder graph,
      UnaryOperator<NodeProto> swap,
      TensorProto weights,
      List<String> targets) {
    Map<String, String> renamed = new HashMap<>();
    for (NodeProto node : upTo(graph.build(), targets).getNodeList()) {
      NodeProto swapped = swap.apply(node);
      if (swapped.equals(node) && node.getInputList().stream().noneMatch(renamed::containsKey))
        continue;
      NodeProto.Builder copy = swapped.toBuilder().clearName().clearInput().clearOutput();
      swapped.getInputList().forEach(input -> copy.addInput(renamed.getOrDefault(input, input)));
      for (String output : node.getOutputList())
        copy.addOutput(
            output.isEmpty()
                ? ""
                : renamed.computeIfAbsent(output, name -> weights.getName() + "/" + name));
      graph.addNode(copy);
    }
    graph.addInitializer(weights);
    return targets.stream().map(target -> renamed.getOrDefault(target, target)).toList();
  }

  /** The given tensors, and all that depend on them. */
  public static Set<String> reached(GraphProto graph, Collection<String> from) {
    Set<String> reached = new HashSet<>(from);
    for (NodeProto node : graph.getNodeList())
      if (!Collections.disjoint(Protos.reads(node), reached)) reached.addAll(node.getOutputList());
    reached.remove("");
    return reached;
  }
}
