package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;

/** The operations that compute. Truth is 1 or 0, in the graph's float type. */
final class MathOperations {
  private static final String PAIR = "x|x1 y|x2";
  private static final String REDUCTION = "x axis keepdims";

  private MathOperations() {}

  static void register() {
    Map.of(
            "add addv2",
            "Add",
            "subtract",
            "Sub",
            "multiply",
            "Mul",
            "divide truedivide truediv realdiv",
            "Div",
            "power pow",
            "Pow",
            "maximum",
            "Max",
            "minimum",
            "Min")
        .forEach((names, op) -> binary(names, (ops, xs) -> ops.op(op, xs)));
    Map.of(
            "greater",
            "Greater",
            "less",
            "Less",
            "greaterequal",
            "GreaterOrEqual",
            "lessequal",
            "LessOrEqual",
            "equal eq",
            "Equal")
        .forEach((names, op) -> binary(names, (ops, xs) -> ops.cast(ops.op(op, xs), ops.type())));
    Map.of("logicalor", "Max", "logicaland", "Min")
        .forEach(
            (names, op) ->
                binary(
                    names, (ops, xs) -> ops.op(op, ops.differs(xs[0], 0), ops.differs(xs[1], 0))));
    binary(
        "mod floormod remainder",
        (ops, xs) ->
            ops.sub(
                xs[0], ops.mul(xs[1], ops.inFloat32("Floor", List.of(), ops.div(xs[0], xs[1])))));
    Operations.add("notequal ne", PAIR, MathOperations::notEqual);
    Operations.add(
        "where",
        "condition x|x1 y|x2",
        use ->
            combined(
                use,
                List.of("condition", "x", "y"),
                (ops, xs) ->
                    ops.op(
                        "Where", ops.cast(xs[0], TensorProto.DataType.BOOL_VALUE), xs[1], xs[2])));
    Operations.add(
        "clip clipbyvalue",
        "x low|x_min|clip_value_min high|x_max|clip_value_max",
        use ->
            combined(
                use,
                List.of("x", "low", "high"),
                (ops, xs) -> ops.op("Min", ops.op("Max", xs[0], xs[1]), xs[2])));
    Operations.add("biasadd", "x y|bias data_format", MathOperations::biasAdd);
    Operations.add("matmul", "x|x1 y|x2|b", MathOperations::product);
    registerFunctions();
    registerActivations();
    registerReductions();
  }

  private static void registerFunctions() {
    Map.of(
            "negative",
            "Neg",
            "abs absolute",
            "Abs",
            "exp",
            "Exp",
            "log",
            "Log",
            "sqrt",
            "Sqrt",
            "sin",
            "Sin",
            "sign",
            "Sign",
            "reciprocal",
            "Reciprocal")
        .forEach((names, op) -> unary(names, "", (use, x) -> use.ops().op(op, x)));
    Map.of(
            "cos",
            "Cos",
            "erf",
            "Erf",
            "floor",
            "Floor",
            "ceil",
            "Ceil",
            "tan",
            "Tan",
            "arctan atan",
            "Atan",
            "sinh",
            "Sinh",
            "cosh",
            "Cosh",
            "arcsinh asinh",
            "Asinh")
        .forEach(
            (names, op) -> unary(names, "", (use, x) -> use.ops().inFloat32(op, List.of(), x)));
    unary("square", "", (use, x) -> use.ops().mul(x, x));
    unary("rsqrt", "", (use, x) -> use.ops().op("Reciprocal", use.ops().op("Sqrt", x)));
    unary("log1p", "", (use, x) -> use.ops().op("Log", use.ops().affine(x, 1, 1)));
    unary("expm1", "", (use, x) -> use.ops().affine(use.ops().op("Exp", x), 1, -1));
    unary("logicalnot", "", (use, x) -> use.ops().affine(use.ops().differs(x, 0), -1, 1));
    Map.of("zeroslike", 0, "oneslike", 1)
        .forEach(
            (name, value) ->
                unary(
                    name,
                    " dtype",
                    (use, x) ->
                        use.ops().op("Expand", use.ops().scalar(value), use.ops().op("Shape", x))));
    unary("identity stopgradient", "", (use, x) -> unchanged(use));
    unary("cast converttotensor", " dtype", MathOperations::cast);
  }

  private static void registerActivations() {
    Stream.of(
            "tanh",
            "sigmoid",
            "relu6",
            "selu",
            "softplus",
            "softsign",
            "silu",
            "swish",
            "hard_silu",
            "hard_swish",
            "hard_sigmoid",
            "log_sigmoid",
            "hard_tanh")
        .forEach(
            name ->
                unary(
                    name.replace("_", ""),
                    "",
                    (use, x) -> Activations.elementwise(name, x, use.version(), use.ops())));
    unary(
        "relu",
        " negative_slope max_value threshold",
        (use, x) -> ActivationLayer.relu(x, use.arguments(), use.ops()));
    unary(
        "leakyrelu",
        " negative_slope|alpha",
        (use, x) ->
            Activations.leaky(
                x, use.ops().scalar(use.arguments().real("negative_slope", 0.2)), use.ops()));
    unary(
        "elu",
        " alpha",
        (use, x) -> Activations.elu(x, use.arguments().real("alpha", 1), use.ops()));
    unary("gelu", " approximate", MathOperations::gelu);
    Map.of("softmax", "Softmax", "logsoftmax", "LogSoftmax")
        .forEach(
            (name, op) ->
                Operations.add(
                    name,
                    "x axis",
                    use ->
                        use.x()
                            .renamed(
                                use.ops()
                                    .op(
                                        op,
                                        Protos.attribute("axis", use.axisOrLast(use.x().rank())),
                                        use.x().name()))));
    Operations.add(
        "l2normalize",
        "x axis epsilon",
        use -> unitLength(use, use.arguments().real("epsilon", 1e-12)));
    Operations.add(
        "normalize",
        "x axis order epsilon",
        use -> unitLength(use, Math.pow(use.arguments().real("epsilon", 1e-7), 2)));
  }

  private static void registerReductions() {
    Map.of("mean", "Mean", "sum", "Sum", "max amax", "Max", "min amin", "Min", "prod", "Prod")
        .forEach(
            (names, op) ->
                reduction(
                    names, (use, axes) -> use.ops().reduce(op, use.x().name(), keeps(use), axes)));
    reduction("var variance", MathOperations::variance);
    reduction("std", (use, axes) -> use.ops().op("Sqrt", variance(use, axes)));
    reduction("any", (use, axes) -> use.ops().any(use.x().name(), keeps(use), axes));
    reduction(
        "all",
        (use, axes) ->
            use.ops().reduce("Min", use.ops().differs(use.x().name(), 0), keeps(use), axes));
  }

  private static void unary(
      String names, String more, BiFunction<Operation.Use, String, String> body) {
    Operations.add(
        names, "x" + more, true, use -> List.of(use.x().renamed(body.apply(use, use.x().name()))));
  }

  private static void binary(String names, BiFunction<Ops, String[], String> body) {
    Operations.add(names, PAIR, use -> combined(use, List.of("x", "y"), body));
  }

  private static GraphTensor combined(
      Operation.Use use, List<String> parameters, BiFunction<Ops, String[], String> body) {
    List<GraphTensor> operands = parameters.stream().map(use::get).toList();
    return new GraphTensor(
        body.apply(use.ops(), operands.stream().map(GraphTensor::name).toArray(String[]::new)),
        Operands.broadcast(operands),
        null);
  }

  private static void reduction(String names, BiFunction<Operation.Use, long[], String> body) {
    Operations.add(
        names,
        REDUCTION,
        use -> {
          GraphTensor x = use.x();
          long[] axes = use.axes("axis", x.rank());
          IntPredicate reduced = axis -> Arrays.stream(axes).anyMatch(own -> own == axis);
          long[] shape =
              IntStream.range(0, x.rank())
                  .filter(axis -> keeps(use) || !reduced.test(axis))
                  .mapToLong(axis -> reduced.test(axis) ? 1 : x.shape()[axis])
                  .toArray();
          return new GraphTensor(body.apply(use, axes), shape, null);
        });
  }

  private static boolean keeps(Operation.Use use) {
    return use.arguments().flag("keepdims", false);
  }

  private static String variance(Operation.Use use, long[] axes) {
    Ops ops = use.ops();
    String centred = ops.sub(use.x().name(), ops.reduce("Mean", use.x().name(), true, axes));
    return ops.reduce("Mean", ops.mul(centred, centred), keeps(use), axes);
  }

  /** Against a number, this is how Keras 3 spells out a mask. */
  private static GraphTensor notEqual(Operation.Use use) {
    if (use.arguments().get("y").isJsonPrimitive())
      return use.x()
          .renamed(use.ops().differs(use.x().name(), Operands.number(use.arguments().get("y"))));
    return combined(
        use,
        List.of("x", "y"),
        (ops, xs) -> ops.cast(ops.op("Not", ops.op("Equal", xs)), ops.type()));
  }

  private static GraphTensor biasAdd(Operation.Use use) {
    UnsupportedLayerException.unless(
        !use.arguments().text("data_format", "").startsWith("NC"), "its channels come first");
    return combined(use, List.of("x", "y"), (ops, xs) -> ops.op("Add", xs));
  }

  private static GraphTensor product(Operation.Use use) {
    GraphTensor x = use.x();
    GraphTensor y = use.get("y");
    boolean fits =
        y.hasSamples() ? y.rank() == x.rank() && x.rank() == 3 : y.rank() == 2 && x.rank() >= 2;
    UnsupportedLayerException.unless(
        fits, "it multiplies neither by a constant matrix nor sample by sample");
    return x.resized(use.ops().op("MatMul", x.name(), y.name()), y.last());
  }

  /** TensorFlow may return the very tensor, with its mask, or a copy without. */
  private static String unchanged(Operation.Use use) {
    UnsupportedLayerException.unless(use.all("x").get(0).mask() == null, "its input is masked");
    return use.x().name();
  }

  private static String cast(Operation.Use use, String x) {
    String type = use.arguments().text("dtype", "float32");
    UnsupportedLayerException.unless(
        Set.of("float32", "float64", "bool").contains(type), "it casts to " + type);
    return type.equals("bool") ? use.ops().differs(x, 0) : unchanged(use);
  }

  private static String gelu(Operation.Use use, String x) {
    Ops ops = use.ops();
    if (!use.arguments().flag("approximate", false))
      return Activations.elementwise("gelu", x, use.version(), ops);
    String inner =
        ops.mul(
            ops.mul(x, ops.affine(ops.mul(x, x), 0.044715, 1)), ops.scalar(Math.sqrt(2 / Math.PI)));
    return ops.mul(x, ops.affine(ops.op("Tanh", inner), 0.5, 0.5));
  }

  private static GraphTensor unitLength(Operation.Use use, double leastSquare) {
    UnsupportedLayerException.unless(
        use.arguments().real("order", 2) == 2, "its norm is not the Euclidean one");
    Ops ops = use.ops();
    GraphTensor x = use.x();
    String square =
        ops.reduce("Sum", ops.mul(x.name(), x.name()), true, use.axes("axis", x.rank()));
    return x.renamed(
        ops.div(x.name(), ops.op("Sqrt", ops.op("Max", square, ops.scalar(leastSquare)))));
  }
}
