package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What a graph's nodes show of where its inputs have their batch. */
final class BatchAxes {
  private static final Set<String> RECURRENT = Set.of("LSTM", "GRU", "RNN");

  /** These leave each axis of their first input where it is. */
  private static final Set<String> KEEP_FIRST =
      Set.of(
          "Identity",
          "Cast",
          "Dropout",
          "Slice",
          "Split",
          "MatMul",
          "LayerNormalization",
          "Relu",
          "LeakyRelu",
          "Elu",
          "Gelu",
          "Erf",
          "Tanh",
          "Sigmoid",
          "Clip",
          "Abs",
          "Log",
          "Exp",
          "Sqrt",
          "Neg",
          "Pad");

  private static final Set<String> KEEP_ALL = Set.of("Add", "Sub", "Mul", "Div", "Concat");
  private static final int[] SEQUENCE_AND_STATES = {0, 5, 6};

  /** An axis of a tensor of this rank. */
  private record Place(String tensor, int axis, int rank) {}

  private BatchAxes() {}

  /**
   * For each input that leads to a recurrent node or is its state, the axis that the node takes for
   * the batch.
   */
  static Map<String, Integer> ofRecurrent(GraphProto graph, Map<String, Integer> ranks) {
    Deque<Place> waiting = new ArrayDeque<>();
    Map<String, NodeProto> producers = new HashMap<>();
    for (NodeProto node : graph.getNodeList()) {
      node.getOutputList().forEach(output -> producers.put(output, node));
      if (!RECURRENT.contains(Protos.op(node))) continue;
      for (int slot : SEQUENCE_AND_STATES)
        waiting.add(
            new Place(Protos.input(node, slot), Protos.integer(node, "layout", 0) == 0 ? 1 : 0, 3));
    }
    Map<String, Integer> axes = new HashMap<>();
    Set<Place> seen = new HashSet<>();
    while (!waiting.isEmpty()) {
      Place place = waiting.pop();
      if (place.tensor().isEmpty() || !seen.add(place)) continue;
      if (ranks.getOrDefault(place.tensor(), -1) == place.rank())
        axes.putIfAbsent(place.tensor(), place.axis());
      NodeProto node = producers.get(place.tensor());
      if (node != null) waiting.addAll(sources(node, place));
    }
    return axes;
  }

  private static List<Place> sources(NodeProto node, Place place) {
    String op = Protos.op(node);
    if (KEEP_ALL.contains(op))
      return node.getInputList().stream()
          .map(input -> new Place(input, place.axis(), place.rank()))
          .toList();
    if (KEEP_FIRST.contains(op))
      return List.of(new Place(Protos.input(node, 0), place.axis(), place.rank()));
    // An embedding adds a last axis to its indices.
    if (op.equals("Gather") && Protos.integer(node, "axis", 0) == 0)
      return List.of(new Place(Protos.input(node, 1), place.axis(), place.rank() - 1));
    if (!op.equals("Transpose")) return List.of();
    List<Long> order = Protos.integers(node, "perm");
    int axis =
        place.axis() < order.size()
            ? order.get(place.axis()).intValue()
            : place.rank() - 1 - place.axis();
    return List.of(new Place(Protos.input(node, 0), axis, place.rank()));
  }

  /**
   * Whether some values are reshaped to a fixed shape that starts with 1, as a traced x.view(1, -1)
   * leaves them.
   */
  static boolean bakesInOne(GraphProto graph, Collection<String> inputs) {
    Set<String> values = new HashSet<>(inputs);
    Set<String> single =
        graph.getInitializerList().stream()
            .filter(BatchAxes::startsWithOne)
            .map(TensorProto::getName)
            .collect(Collectors.toCollection(HashSet::new));
    for (NodeProto node : graph.getNodeList()) {
      String op = Protos.op(node);
      if (op.equals("Constant")
          && Protos.find(node, "value").filter(value -> startsWithOne(value.getT())).isPresent())
        single.addAll(node.getOutputList());
      if (op.equals("Reshape")
          && values.contains(Protos.input(node, 0))
          && single.contains(Protos.input(node, 1))) return true;
      if (!op.equals("Shape") && !Collections.disjoint(node.getInputList(), values))
        values.addAll(node.getOutputList());
    }
    return false;
  }

  private static boolean startsWithOne(TensorProto shape) {
    if (shape.getDataType() != Protos.INT64 || shape.getDimsCount() != 1 || shape.getDims(0) < 2)
      return false;
    if (shape.getRawData().size() >= Long.BYTES)
      return shape
              .getRawData()
              .asReadOnlyByteBuffer()
              .slice()
              .order(ByteOrder.LITTLE_ENDIAN)
              .getLong()
          == 1;
    return shape.getInt64DataCount() > 0 && shape.getInt64Data(0) == 1;
  }
}
