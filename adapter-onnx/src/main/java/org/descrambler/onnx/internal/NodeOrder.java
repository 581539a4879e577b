package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.stream.Collectors;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.InputException;

/** ONNX asks for each node after those that feed it, but the runtime takes any order. */
final class NodeOrder {
  private NodeOrder() {}

  /** The nodes in such an order, moving as few as it can. */
  static List<NodeProto> sorted(List<NodeProto> nodes) {
    Map<String, Integer> producers = new HashMap<>();
    for (int i = 0; i < nodes.size(); i++)
      for (String output : nodes.get(i).getOutputList()) producers.put(output, i);
    int[] missing = new int[nodes.size()];
    Map<Integer, List<Integer>> readers = new HashMap<>();
    PriorityQueue<Integer> ready = new PriorityQueue<>();
    for (int i = 0; i < nodes.size(); i++) {
      for (String name : outerReads(nodes.get(i))) {
        Integer producer = producers.get(name);
        if (producer == null) continue;
        missing[i]++;
        readers.computeIfAbsent(producer, key -> new ArrayList<>()).add(i);
      }
      if (missing[i] == 0) ready.add(i);
    }
    List<NodeProto> sorted = new ArrayList<>();
    while (!ready.isEmpty()) {
      int next = ready.remove();
      sorted.add(
          Graphs.withSubgraphs(
              nodes.get(next), graph -> Graphs.withNodes(graph, sorted(graph.getNodeList()))));
      for (int reader : readers.getOrDefault(next, List.of()))
        if (--missing[reader] == 0) ready.add(reader);
    }
    if (sorted.size() < nodes.size())
      throw new InputException(
          "The model's nodes feed one another in a circle, so it cannot run. Export it again.");
    return sorted;
  }

  /** A subgraph's own names may recur later in the graph around it. */
  private static Set<String> outerReads(NodeProto node) {
    Set<String> names = new HashSet<>(node.getInputList());
    for (GraphProto graph : Protos.subgraphs(node).toList()) {
      Set<String> inner =
          graph.getNodeList().stream()
              .flatMap(each -> outerReads(each).stream())
              .collect(Collectors.toCollection(HashSet::new));
      graph.getOutputList().forEach(output -> inner.add(output.getName()));
      graph.getNodeList().forEach(each -> each.getOutputList().forEach(inner::remove));
      graph.getInputList().forEach(input -> inner.remove(input.getName()));
      graph.getInitializerList().forEach(tensor -> inner.remove(tensor.getName()));
      names.addAll(inner);
    }
    names.remove("");
    return names;
  }
}
