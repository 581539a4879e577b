package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.jspecify.annotations.Nullable;

/**
 * How a graph takes samples.
 *
 * @param batch the batch size that is baked in; 0 if any size will do
 * @param batchAxis false if each sample is a whole input, fed by itself
 */
public record Feeding(List<Input> inputs, int batch, boolean batchAxis, @Nullable String obstacle) {
  private static final Set<Integer> REAL =
      Set.of(Protos.FLOAT, TensorProto.DataType.FLOAT16_VALUE, TensorProto.DataType.BFLOAT16_VALUE);
  private static final Pattern BATCH_NAME = Pattern.compile("(?i).*batch.*|n|b");

  public static Feeding of(GraphProto graph) {
    // Below IR 4, and optionally above it, initializers are listed as inputs too.
    Set<String> constant =
        graph.getInitializerList().stream().map(TensorProto::getName).collect(Collectors.toSet());
    List<ValueInfoProto> fed =
        graph.getInputList().stream().filter(input -> !constant.contains(input.getName())).toList();
    Set<Long> baked =
        fed.stream()
            .map(Feeding::shape)
            .filter(shape -> shape.length > 0 && shape[0] > 0)
            .map(shape -> shape[0])
            .collect(Collectors.toSet());
    boolean batchAxis = baked.size() <= 1 && fed.stream().allMatch(Feeding::startsWithBatch);
    String obstacle = fed.isEmpty() ? "the model has no input; export it with one" : null;
    List<Input> inputs = new ArrayList<>();
    for (ValueInfoProto input : fed) {
      int type = input.getType().getTensorType().getElemType();
      if (!input.getType().hasTensorType() || type == TensorProto.DataType.STRING_VALUE) {
        obstacle =
            "the model's input \""
                + input.getName()
                + "\" is not a tensor of numbers; export the part of the model that takes numbers";
      }
      long[] shape = shape(input);
      ElementType narrow = REAL.contains(type) ? ElementType.FLOAT32 : ElementType.INT64;
      inputs.add(
          Input.of(
              input.getName(),
              type == Protos.DOUBLE ? ElementType.FLOAT64 : narrow,
              batchAxis ? Arrays.copyOfRange(shape, 1, shape.length) : shape));
    }
    return new Feeding(
        inputs,
        batchAxis ? Math.toIntExact(baked.stream().findFirst().orElse(0L)) : 1,
        batchAxis,
        obstacle);
  }

  private static boolean startsWithBatch(ValueInfoProto input) {
    long[] shape = shape(input);
    if (shape.length == 0 || (shape.length == 1 && shape[0] > 1)) return false;
    List<TensorShapeProto.Dimension> axes = input.getType().getTensorType().getShape().getDimList();
    return axes.isEmpty()
        || BATCH_NAME.matcher(axes.get(0).getDimParam()).matches()
        || shape[0] == Input.FREE
        || axes.stream().noneMatch(axis -> BATCH_NAME.matcher(axis.getDimParam()).matches());
  }

  private static long[] shape(ValueInfoProto input) {
    TypeProto.Tensor type = input.getType().getTensorType();
    if (!type.hasShape()) return new long[] {Input.FREE, Input.FREE};
    return type.getShape().getDimList().stream()
        .mapToLong(axis -> axis.getDimValue() > 0 ? axis.getDimValue() : Input.FREE)
        .toArray();
  }

  /** The graph with each input in the type that samples come in, and a Cast to its own. */
  GraphProto widened(GraphProto graph) {
    GraphProto.Builder widened = graph.toBuilder();
    for (int i = 0; i < graph.getInputCount(); i++) {
      ValueInfoProto input = graph.getInput(i);
      int type = input.getType().getTensorType().getElemType();
      if (Set.of(Protos.FLOAT, Protos.DOUBLE, Protos.INT64).contains(type)
          || inputs.stream().noneMatch(fed -> fed.name().equals(input.getName()))) continue;
      widened
          .getInputBuilder(i)
          .setName(wide(input.getName()))
          .getTypeBuilder()
          .getTensorTypeBuilder()
          .setElemType(REAL.contains(type) ? Protos.FLOAT : Protos.INT64);
      widened.addNode(
          0,
          Protos.node("Cast", input.getName(), wide(input.getName()))
              .addAttribute(Protos.attribute("to", type)));
    }
    return widened.build();
  }

  static String wide(String input) {
    return "descrambler/wide/" + input;
  }
}
