package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Optional;
import java.util.Set;

/** The last step of an output, where it hides differences or magnifies rounding. */
final class OutputActivation {
  private static final Set<String> SATURATING = Set.of("Sigmoid", "Tanh", "HardSigmoid", "Softmax");
  private static final Set<String> NEUTRAL =
      Set.of("Identity", "Reshape", "Flatten", "Squeeze", "Unsqueeze");

  private OutputActivation() {}

  /** The node that saturates this tensor, if the last one that changes its values does. */
  static Optional<NodeProto> step(GraphProto graph, String tensor) {
    String name = tensor;
    for (int i = graph.getNodeCount() - 1; i >= 0; i--) {
      NodeProto node = graph.getNode(i);
      if (!node.getOutputList().contains(name)) continue;
      if (!NEUTRAL.contains(Protos.op(node)))
        return Optional.of(node).filter(last -> SATURATING.contains(Protos.op(last)));
      name = Protos.input(node, 0);
    }
    return Optional.empty();
  }

  /** Adds what that step reads, or for a softmax its logarithm, and returns the tensor's name. */
  static String undo(GraphProto.Builder graph, NodeProto step) {
    String name = "descrambler/unsaturated" + graph.getNodeCount();
    NodeProto.Builder node = Protos.node("Identity", name, step.getInput(0));
    graph.addNode(
        step.getOpType().equals("Softmax")
            ? node.setOpType("LogSoftmax").addAllAttribute(step.getAttributeList())
            : node);
    return name;
  }
}
