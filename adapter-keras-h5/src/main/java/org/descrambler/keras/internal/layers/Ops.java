package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** Builds an ONNX graph of opset 17 in one float type. Tensors are names. */
public final class Ops {
  private static final int OPSET = 17;
  private static final String ML = "ai.onnx.ml";

  private final GraphProto.Builder outer;
  private final GraphProto.Builder graph;
  private final int type;
  private final AtomicInteger counter;

  /**
   * Masks by how they were made, so that one which a model spells out gets the name of the one that
   * its signal carries.
   */
  private final Map<String, String> masks = new HashMap<>();

  /**
   * For an input of integers, the tensor that holds them in float64, where large ones stay apart.
   */
  private final Map<String, String> exact = new HashMap<>();

  /** For a tensor of indices, how many it can take. */
  private final Map<String, Long> levels = new HashMap<>();

  public Ops(boolean float64) {
    this(
        GraphProto.newBuilder().setName("keras"),
        null,
        float64 ? Protos.DOUBLE : Protos.FLOAT,
        new AtomicInteger());
  }

  private Ops(
      GraphProto.Builder graph,
      GraphProto.@Nullable Builder outer,
      int type,
      AtomicInteger counter) {
    this.graph = graph;
    this.outer = outer == null ? graph : outer;
    this.type = type;
    this.counter = counter;
  }

  /** A builder for the body of a loop. Its constants live in this graph. */
  Ops body() {
    return new Ops(GraphProto.newBuilder().setName(fresh()), outer, type, counter);
  }

  public GraphProto.Builder graph() {
    return graph;
  }

  /** All that has been built so far. */
  public ModelProto model() {
    OperatorSetIdProto opset = OperatorSetIdProto.newBuilder().setVersion(OPSET).build();
    return ModelProto.newBuilder()
        .setIrVersion(8)
        .addOpsetImport(opset)
        .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain(ML).setVersion(2))
        .setGraph(graph)
        .build();
  }

  public int type() {
    return type;
  }

  public String fresh() {
    return "t" + counter.getAndIncrement();
  }

  String op(String op, String... inputs) {
    return op(op, List.of(), inputs);
  }

  String op(String op, AttributeProto attribute, String... inputs) {
    return op(op, List.of(attribute), inputs);
  }

  String op(String op, List<AttributeProto> attributes, String... inputs) {
    String output = fresh();
    graph.addNode(Protos.node(op, output, inputs).addAllAttribute(attributes));
    return output;
  }

  /** For operators that ONNX Runtime has in float32 alone. */
  String inFloat32(String op, List<AttributeProto> attributes, String... inputs) {
    if (type == Protos.FLOAT) return op(op, attributes, inputs);
    return cast(
        op(
            op,
            attributes,
            Arrays.stream(inputs).map(input -> cast(input, Protos.FLOAT)).toArray(String[]::new)),
        type);
  }

  public String cast(String x, int to) {
    return op("Cast", Protos.attribute("to", to), x);
  }

  /** Declares an input, and returns its values in the graph's type. */
  public String input(String name, long[] shape, boolean integers) {
    graph.addInput(Protos.value(name, integers ? Protos.DOUBLE : type, shape));
    if (!integers) return name;
    String narrowed = cast(name, type);
    exact.put(narrowed, name);
    return narrowed;
  }

  /** As int64. */
  String whole(String x) {
    return cast(exact.getOrDefault(x, x), Protos.INT64);
  }

  /** Integers below a count, in the graph's type. */
  String indices(String whole, long count) {
    String indices = cast(whole, type);
    levels.put(indices, count);
    return indices;
  }

  /** How many values a tensor of {@link #indices} can take; 0 for any other. */
  long levels(String x) {
    return levels.getOrDefault(x, 0L);
  }

  /** The value of each integer's key, or −1. */
  String lookUp(String whole, long[] keys, long[] values) {
    String output = fresh();
    graph.addNode(
        Protos.node("LabelEncoder", output, whole)
            .setDomain(ML)
            .addAttribute(Protos.attribute("keys_int64s", keys))
            .addAttribute(Protos.attribute("values_int64s", values))
            .addAttribute(Protos.attribute("default_int64", -1)));
    return output;
  }

  String constant(double[] values, long... shape) {
    return constant(type, values, shape);
  }

  private String constant(int elementType, double[] values, long[] shape) {
    String name = fresh();
    outer.addInitializer(Protos.tensor(name, elementType, shape, values));
    return name;
  }

  String scalar(double value) {
    return constant(new double[] {value});
  }

  String weight(LayerCall call, int index) {
    return constant(call.values(index), call.shape(index));
  }

  /** Values that broadcast along some axes of a signal, whose lengths must match. */
  String along(GraphTensor x, int[] axes, double[] values) {
    long[] shape =
        IntStream.range(0, x.rank())
            .mapToLong(
                axis ->
                    values.length > 1 && Arrays.stream(axes).anyMatch(own -> own == axis)
                        ? x.shape()[axis]
                        : 1)
            .toArray();
    UnsupportedLayerException.unless(
        Tensor.size(shape) == values.length, "its weights do not fit its input");
    return constant(values, shape);
  }

  String integers(long... values) {
    return constant(
        Protos.INT64, Arrays.stream(values).asDoubleStream().toArray(), new long[] {values.length});
  }

  String add(String a, String b) {
    return op("Add", a, b);
  }

  String sub(String a, String b) {
    return op("Sub", a, b);
  }

  String mul(String a, String b) {
    return op("Mul", a, b);
  }

  String div(String a, String b) {
    return op("Div", a, b);
  }

  /** scale · x + offset. */
  String affine(String x, double scale, double offset) {
    return add(mul(x, scalar(scale)), scalar(offset));
  }

  String clip(String x, double low, double high) {
    return op("Min", op("Max", x, scalar(low)), scalar(high));
  }

  /** 1 where a exceeds b, and 0 elsewhere. */
  String exceeds(String a, String b) {
    return cast(op("Greater", a, b), type);
  }

  /** 1 where x is not that value, and 0 elsewhere. */
  public String differs(String x, double value) {
    if (value == 0 && masks.containsValue(x)) return x;
    return masks.computeIfAbsent(
        x + "!=" + value, key -> cast(op("Not", op("Equal", x, scalar(value))), type));
  }

  /** 1 where any value along these axes is not 0. */
  String any(String x, boolean keepAxes, long... axes) {
    String truth = differs(x, 0);
    return masks.computeIfAbsent(
        truth + keepAxes + Arrays.toString(axes), key -> reduce("Max", truth, keepAxes, axes));
  }

  String reduce(String op, String x, boolean keepAxes, long... axes) {
    AttributeProto keep = Protos.attribute("keepdims", keepAxes ? 1 : 0);
    return op.equals("Sum")
        ? op("ReduceSum", keep, x, integers(axes))
        : op("Reduce" + op, List.of(keep, Protos.attribute("axes", axes)), x);
  }

  /** A length of 0 keeps that axis of x, and one of -1 takes what is left. */
  String reshape(String x, long... shape) {
    return op("Reshape", x, integers(shape));
  }

  String unsqueeze(String x, long axis) {
    return op("Unsqueeze", x, integers(axis));
  }

  String slice(String x, long axis, long from, long to) {
    return op("Slice", x, integers(from), integers(to), integers(axis));
  }

  String einsum(String equation, String a, String b) {
    return op("Einsum", Protos.attribute("equation", equation), a, b);
  }

  String concat(long axis, String... parts) {
    return op("Concat", Protos.attribute("axis", axis), parts);
  }

  String filledLike(String x, double value) {
    return op("Expand", scalar(value), op("Shape", x));
  }

  /** x / √max(Σ x², leastSquare), with the sum along these axes. */
  String unitLength(String x, double leastSquare, long... axes) {
    return div(x, op("Sqrt", op("Max", reduce("Sum", mul(x, x), true, axes), scalar(leastSquare))));
  }

  /** The first lengths of x's shape at run time, followed by fixed ones. */
  String shape(String x, int leading, long... rest) {
    return concat(0, slice(op("Shape", x), 0, 0, leading), integers(rest));
  }

  /** One row of zeros for each sample of x. */
  String zeros(String x, long width) {
    return op("Expand", scalar(0), shape(x, 1, width));
  }

  /** One row of noise for each sample of x. The same name gives the same noise. */
  public GraphTensor noise(String name, String x, long width) {
    graph.addNode(Protos.node("RandomNormalLike", name, zeros(x, width)));
    return new GraphTensor(name, new long[] {-1, width}, null);
  }

  GraphTensor transpose(GraphTensor x, long... order) {
    return new GraphTensor(
        op("Transpose", Protos.attribute("perm", order), x.name()),
        Arrays.stream(order).map(axis -> x.shape()[(int) axis]).toArray(),
        null);
  }

  /** Moves the channels from the last axis to axis 1, where ONNX wants them. */
  GraphTensor channelsFirst(GraphTensor x) {
    return transpose(
        x,
        LongStream.range(0, x.rank())
            .map(i -> i == 0 ? 0 : i == 1 ? x.rank() - 1 : i - 1)
            .toArray());
  }

  GraphTensor channelsLast(GraphTensor x) {
    return transpose(
        x,
        LongStream.range(0, x.rank())
            .map(i -> i == 0 ? 0 : i == x.rank() - 1 ? 1 : i + 1)
            .toArray());
  }
}
