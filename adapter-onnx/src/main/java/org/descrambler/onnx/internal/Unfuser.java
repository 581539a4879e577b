package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.descrambler.onnx.internal.runtime.Protos;

/** Writes dense layers in other guises with Gemm and MatMul. */
final class Unfuser {
  private static final Pattern EQUATION =
      Pattern.compile("([A-Za-z.]+),([A-Za-z.]+)->([A-Za-z.]+)");
  private static final Set<String> ACTIVATIONS =
      Set.of(
          "Relu",
          "Tanh",
          "Sigmoid",
          "LeakyRelu",
          "Elu",
          "Selu",
          "HardSigmoid",
          "Softplus",
          "Softsign",
          "ThresholdedRelu");
  private static final String ACTIVATION = "activation";

  private Unfuser() {}

  /**
   * The nodes that do what this one does; itself, unless it is such a layer.
   *
   * @param varying the tensors that depend on the model's inputs
   */
  static List<NodeProto> plain(NodeProto node, Set<String> varying) {
    if (node.getOutputCount() != 1) return List.of(node);
    return switch (Protos.op(node)) {
      case "com.microsoft.FusedGemm" -> gemm(node);
      case "Einsum" ->
          node.getInputCount() == 2
                  && varying.contains(node.getInput(0)) != varying.contains(node.getInput(1))
              ? einsum(node, varying.contains(node.getInput(0)) ? 0 : 1)
              : List.of(node);
      default -> List.of(node);
    };
  }

  private static List<NodeProto> gemm(NodeProto node) {
    String activation = Protos.text(node, ACTIVATION);
    if (!ACTIVATIONS.contains(activation)) return List.of(node);
    String sum = node.getOutput(0) + "/before_activation";
    NodeProto.Builder gemm =
        node.toBuilder().setOpType("Gemm").clearDomain().setOutput(0, sum).clearAttribute();
    NodeProto.Builder step = Protos.node(activation, node.getOutput(0), sum);
    for (AttributeProto attribute : node.getAttributeList()) {
      if (attribute.getName().startsWith(ACTIVATION + "_"))
        step.addAttribute(
            attribute.toBuilder().setName(attribute.getName().substring(ACTIVATION.length() + 1)));
      else if (!attribute.getName().equals(ACTIVATION)) gemm.addAttribute(attribute);
    }
    return List.of(gemm.build(), step.build());
  }

  /**
   * A matrix that is summed with the signal's last axis, or its last but one, and leaves its other
   * axis there.
   */
  private static List<NodeProto> einsum(NodeProto node, int slot) {
    Matcher terms = EQUATION.matcher(Protos.text(node, "equation").replace(" ", ""));
    if (!terms.matches()) return List.of(node);
    String signal = terms.group(1 + slot);
    String matrix = terms.group(2 - slot);
    String letters = signal.replace(".", "");
    if (!matrix.matches("[A-Za-z]{2}") || letters.chars().distinct().count() < letters.length())
      return List.of(node);
    int summed = signal.indexOf(matrix.charAt(0)) >= 0 ? 0 : 1;
    char in = matrix.charAt(summed);
    char out = matrix.charAt(1 - summed);
    int trailing = signal.length() - 1 - signal.indexOf(in);
    if (signal.indexOf(in) < 0
        || signal.indexOf(out) >= 0
        || trailing > 1
        || !terms.group(3).equals(signal.replace(in, out))) return List.of(node);
    String weights = node.getInput(1 - slot);
    String turned = node.getOutput(0) + "/weights";
    boolean asItIs = (summed == 0) == (trailing == 0);
    NodeProto product =
        node.toBuilder()
            .setOpType("MatMul")
            .clearAttribute()
            .setInput(trailing, node.getInput(slot))
            .setInput(1 - trailing, asItIs ? weights : turned)
            .build();
    return asItIs
        ? List.of(product)
        : List.of(Protos.node("Transpose", turned, weights).build(), product);
  }
}
