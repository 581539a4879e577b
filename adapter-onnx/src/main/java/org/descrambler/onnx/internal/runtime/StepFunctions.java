package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.descrambler.spi.Answer;

/** Tells from a graph whether a tensor has slopes, moves only in steps, or names a class. */
public final class StepFunctions {
  /** Operators that choose among alternatives. */
  private static final Pattern CHOOSING =
      Pattern.compile(
          "Arg(Max|Min)|Hardmax|(Greater|Less)(OrEqual)?|Equal|Multinomial|ai\\.onnx\\.ml\\.Binarizer");

  /** Operators whose first output is a choice, and whose second holds scores. */
  private static final Pattern CLASSIFYING = Pattern.compile("ai\\.onnx\\.ml\\.\\w+Classifier");

  /** Other operators whose outputs are flat between jumps. */
  private static final Pattern FLAT =
      Pattern.compile(
          "Round|Floor|Ceil|Sign|Shape|Size|IsNaN|IsInf|ai\\.onnx\\.ml\\.(TreeEnsemble\\w*|OneHotEncoder|LabelEncoder|CategoryMapper)");

  /** Operators through which a choice stays one. */
  private static final Pattern RELABELLING =
      Pattern.compile(
          "Cast|Identity|Reshape|Squeeze|Unsqueeze|Flatten|Concat|Gather|Add|Sub|Mul|Where|Not|And|Or|ai\\.onnx\\.ml\\.(ArrayFeatureExtractor|LabelEncoder)");

  private static final Set<Integer> INTEGERS =
      Set.of(
          TensorProto.DataType.BOOL_VALUE,
          TensorProto.DataType.INT8_VALUE,
          TensorProto.DataType.UINT8_VALUE,
          TensorProto.DataType.INT16_VALUE,
          TensorProto.DataType.UINT16_VALUE,
          TensorProto.DataType.INT32_VALUE,
          TensorProto.DataType.UINT32_VALUE,
          TensorProto.DataType.INT64_VALUE,
          TensorProto.DataType.UINT64_VALUE);

  /** The tensors that some input reaches without passing a step. */
  private final Set<String> sloped = new HashSet<>();

  private final Set<String> choices = new HashSet<>();

  /** Takes a graph whose nodes are sorted. */
  public StepFunctions(GraphProto graph) {
    graph.getInputList().forEach(input -> sloped.add(input.getName()));
    graph.getInitializerList().forEach(constant -> sloped.remove(constant.getName()));
    for (NodeProto node : graph.getNodeList()) {
      List<String> read = List.copyOf(Protos.reads(node));
      for (int i = 0; i < node.getOutputCount(); i++) {
        if (node.getOutput(i).isEmpty()) continue;
        boolean relabelled =
            RELABELLING.matcher(Protos.op(node)).matches() && !Collections.disjoint(read, choices);
        if (chooses(node, i) || relabelled) choices.add(node.getOutput(i));
        if (!chooses(node, i) && !isFlat(node) && !Collections.disjoint(read, sloped))
          sloped.add(node.getOutput(i));
      }
    }
  }

  /** Whether an element type is that of integers or booleans. */
  public static boolean isInteger(int type) {
    return INTEGERS.contains(type);
  }

  private static boolean chooses(NodeProto node, int output) {
    String op = Protos.op(node);
    return CHOOSING.matcher(op).matches()
        || (output == 0 && CLASSIFYING.matcher(op).matches())
        || (output == 1 && op.equals("TopK"));
  }

  private static boolean isFlat(NodeProto node) {
    return FLAT.matcher(Protos.op(node)).matches()
        || (Protos.op(node).equals("Cast") && isInteger((int) Protos.integer(node, "to", 0)));
  }

  /** The kind of a tensor of real numbers. */
  public Answer.Kind ofReal(String tensor) {
    return sloped.contains(tensor) ? Answer.Kind.CONTINUOUS : Answer.Kind.STEPWISE;
  }

  /** The kind of a tensor of integers: a class, or else a count. */
  public Answer.Kind ofInteger(String tensor) {
    return choices.contains(tensor) ? Answer.Kind.LABEL : Answer.Kind.STEPWISE;
  }
}
