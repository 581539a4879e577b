package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.spi.ElementType;

/** Short ways to read and build ONNX messages. */
public final class Protos {
  public static final int FLOAT = TensorProto.DataType.FLOAT_VALUE;
  public static final int DOUBLE = TensorProto.DataType.DOUBLE_VALUE;
  public static final int INT64 = TensorProto.DataType.INT64_VALUE;

  private Protos() {}

  public static NodeProto.Builder node(String op, String output, String... inputs) {
    return NodeProto.newBuilder().setOpType(op).addOutput(output).addAllInput(List.of(inputs));
  }

  public static AttributeProto attribute(String name, long value) {
    return typed(name, AttributeProto.AttributeType.INT).setI(value).build();
  }

  public static AttributeProto attribute(String name, float value) {
    return typed(name, AttributeProto.AttributeType.FLOAT).setF(value).build();
  }

  public static AttributeProto attribute(String name, String value) {
    return typed(name, AttributeProto.AttributeType.STRING)
        .setS(ByteString.copyFromUtf8(value))
        .build();
  }

  public static AttributeProto attribute(String name, long[] values) {
    return typed(name, AttributeProto.AttributeType.INTS)
        .addAllInts(Arrays.stream(values).boxed().toList())
        .build();
  }

  public static AttributeProto attribute(String name, GraphProto graph) {
    return typed(name, AttributeProto.AttributeType.GRAPH).setG(graph).build();
  }

  private static AttributeProto.Builder typed(String name, AttributeProto.AttributeType type) {
    return AttributeProto.newBuilder().setName(name).setType(type);
  }

  public static Optional<AttributeProto> find(NodeProto node, String name) {
    return node.getAttributeList().stream().filter(a -> a.getName().equals(name)).findFirst();
  }

  public static long integer(NodeProto node, String name, long otherwise) {
    return find(node, name).map(AttributeProto::getI).orElse(otherwise);
  }

  public static double real(NodeProto node, String name) {
    return find(node, name).map(AttributeProto::getF).orElse(1f);
  }

  public static String text(NodeProto node, String name) {
    return find(node, name).map(attribute -> attribute.getS().toStringUtf8()).orElse("");
  }

  public static List<Long> integers(NodeProto node, String name) {
    return find(node, name).map(AttributeProto::getIntsList).orElse(List.of());
  }

  /** Whether an attribute with a value for each axis is missing, or has this one for all. */
  public static boolean allAre(NodeProto node, String name, long value) {
    return integers(node, name).stream().allMatch(each -> each == value);
  }

  /** The node's own name, or one made from its operator and its position. */
  public static String name(NodeProto node, int position) {
    return node.getName().isEmpty() ? node.getOpType() + "_" + position : node.getName();
  }

  public static NodeProto.Builder without(NodeProto node, String... attributes) {
    return node.toBuilder()
        .clearAttribute()
        .addAllAttribute(
            node.getAttributeList().stream()
                .filter(a -> !List.of(attributes).contains(a.getName()))
                .toList());
  }

  /** The name of an input, or "" if the node has none there. */
  public static String input(NodeProto node, int index) {
    return index < node.getInputCount() ? node.getInput(index) : "";
  }

  /** The operator's name, with its domain in front unless that is the standard one. */
  public static String op(NodeProto node) {
    return standard(node.getDomain())
        ? node.getOpType()
        : node.getDomain() + "." + node.getOpType();
  }

  public static boolean standard(String domain) {
    return domain.isEmpty() || domain.equals("ai.onnx");
  }

  /** The node's inputs, and the outer tensors that its subgraphs may read. */
  public static Set<String> reads(NodeProto node) {
    Set<String> names = new LinkedHashSet<>(node.getInputList());
    for (GraphProto graph : subgraphs(node).toList()) {
      graph.getNodeList().forEach(inner -> names.addAll(reads(inner)));
      graph.getOutputList().forEach(output -> names.add(output.getName()));
    }
    names.remove("");
    return names;
  }

  public static Stream<GraphProto> subgraphs(NodeProto node) {
    return node.getAttributeList().stream()
        .flatMap(a -> a.hasG() ? Stream.of(a.getG()) : a.getGraphsList().stream());
  }

  /** The nodes of the node's subgraphs. */
  public static Stream<NodeProto> innerNodes(NodeProto node) {
    return subgraphs(node).flatMap(graph -> graph.getNodeList().stream());
  }

  /** A float, double or int64 tensor, cast once from float64. */
  public static TensorProto tensor(String name, int type, long[] shape, double[] values) {
    ByteBuffer bytes =
        ByteBuffer.allocate(Math.multiplyExact(values.length, type == FLOAT ? 4 : 8))
            .order(ByteOrder.LITTLE_ENDIAN);
    if (type == FLOAT) {
      float[] narrowed = new float[values.length];
      for (int i = 0; i < values.length; i++) narrowed[i] = (float) values[i];
      bytes.asFloatBuffer().put(narrowed);
    } else if (type == DOUBLE) {
      bytes.asDoubleBuffer().put(values);
    } else {
      bytes.asLongBuffer().put(Arrays.stream(values).mapToLong(value -> (long) value).toArray());
    }
    return TensorProto.newBuilder()
        .setName(name)
        .setDataType(type)
        .addAllDims(Arrays.stream(shape).boxed().toList())
        .setRawData(com.google.protobuf.UnsafeByteOperations.unsafeWrap(bytes.array()))
        .build();
  }

  /** A typed value; negative lengths are free. */
  public static ValueInfoProto value(String name, int type, long... shape) {
    TensorShapeProto.Builder axes = TensorShapeProto.newBuilder();
    for (long length : shape) {
      TensorShapeProto.Dimension.Builder axis = axes.addDimBuilder();
      if (length >= 0) axis.setDimValue(length);
    }
    ValueInfoProto.Builder value = ValueInfoProto.newBuilder().setName(name);
    value.getTypeBuilder().getTensorTypeBuilder().setElemType(type).setShape(axes);
    return value.build();
  }

  /** A value whose type the runtime infers. */
  public static ValueInfoProto untyped(String name) {
    return ValueInfoProto.newBuilder().setName(name).build();
  }

  public static long[] shape(TensorProto tensor) {
    return tensor.getDimsList().stream().mapToLong(n -> n).toArray();
  }

  /** The type in which values of a float or double tensor are held. */
  public static ElementType realType(int type) {
    return type == DOUBLE ? ElementType.FLOAT64 : ElementType.FLOAT32;
  }

  public static StringStringEntryProto entry(String key, Object value) {
    return StringStringEntryProto.newBuilder().setKey(key).setValue(value.toString()).build();
  }
}
