package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.descrambler.onnx.internal.runtime.Protos;

/** The operations that compute. Truth is 1 or 0, in the graph's float type. */
final class MathOperations {
  private static final String PAIR = "x|x1 y|x2";

  private MathOperations() {}

  static void register() {
    arithmetic("add addv2", "Add");
    arithmetic("subtract", "Sub");
    arithmetic("multiply", "Mul");
    arithmetic("divide truedivide truediv realdiv", "Div");
    arithmetic("power pow", "Pow");
    arithmetic("maximum", "Max");
    arithmetic("minimum", "Min");
    comparison("greater", "Greater");
    comparison("less", "Less");
    comparison("greaterequal", "GreaterOrEqual");
    comparison("lessequal", "LessOrEqual");
    comparison("equal eq", "Equal");
    binary("logicalor", (ops, xs) -> ops.op("Max", ops.differs(xs[0], 0), ops.differs(xs[1], 0)));
    binary("logicaland", (ops, xs) -> ops.op("Min", ops.differs(xs[0], 0), ops.differs(xs[1], 0)));
    binary("mod floormod remainder", MathOperations::remainder);
    Operations.add("notequal ne", PAIR, MathOperations::notEqual);
    Operations.add("where", "condition x|x1 y|x2", MathOperations::where);
    Operations.add(
        "clip clipbyvalue",
        "x low|x_min|clip_value_min high|x_max|clip_value_max",
        MathOperations::clip);
    Operations.add("biasadd", "x y|bias data_format", MathOperations::biasAdd);
    Operations.add("matmul", "x|x1 y|x2|b", MathOperations::product);
    registerFunctions();
    registerActivations();
    registerReductions();
  }

  private static void registerFunctions() {
    function("negative", "Neg");
    function("abs absolute", "Abs");
    function("exp", "Exp");
    function("log", "Log");
    function("sqrt", "Sqrt");
    function("sin", "Sin");
    function("sign", "Sign");
    function("reciprocal", "Reciprocal");
    float32Function("cos", "Cos");
    float32Function("erf", "Erf");
    float32Function("floor", "Floor");
    float32Function("ceil", "Ceil");
    float32Function("tan", "Tan");
    float32Function("arctan atan", "Atan");
    float32Function("sinh", "Sinh");
    float32Function("cosh", "Cosh");
    float32Function("arcsinh asinh", "Asinh");
    unary("square", "", (use, x) -> use.ops().mul(x, x));
    unary("rsqrt", "", (use, x) -> use.ops().op("Reciprocal", use.ops().op("Sqrt", x)));
    unary("log1p", "", (use, x) -> use.ops().op("Log", use.ops().affine(x, 1, 1)));
    unary("expm1", "", (use, x) -> use.ops().affine(use.ops().op("Exp", x), 1, -1));
    unary("logicalnot", "", (use, x) -> use.ops().affine(use.ops().differs(x, 0), -1, 1));
    unary("zeroslike", " dtype", (use, x) -> use.ops().filledLike(x, 0));
    unary("oneslike", " dtype", (use, x) -> use.ops().filledLike(x, 1));
    unary("identity stopgradient", "", (use, x) -> unchanged(use));
    unary("cast converttotensor", " dtype", MathOperations::cast);
  }

  private static void registerActivations() {
    activations("tanh", "sigmoid", "relu6", "selu", "softplus", "softsign", "silu", "swish");
    activations("hard_silu", "hard_swish", "hard_sigmoid", "log_sigmoid", "hard_tanh");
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
    Operations.add("softmax", "x axis", use -> softmax(use, "Softmax"));
    Operations.add("logsoftmax", "x axis", use -> softmax(use, "LogSoftmax"));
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
    reduction("mean", "Mean");
    reduction("sum", "Sum");
    reduction("max amax", "Max");
    reduction("min amin", "Min");
    reduction("prod", "Prod");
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

  private static void arithmetic(String names, String op) {
    binary(names, (ops, xs) -> ops.op(op, xs));
  }

  private static void comparison(String names, String op) {
    binary(names, (ops, xs) -> ops.cast(ops.op(op, xs), ops.type()));
  }

  private static void function(String names, String op) {
    unary(names, "", (use, x) -> use.ops().op(op, x));
  }

  private static void float32Function(String names, String op) {
    unary(names, "", (use, x) -> use.ops().inFloat32(op, List.of(), x));
  }

  private static void activations(String... names) {
    for (String name : names)
      unary(
          name.replace("_", ""),
          "",
          (use, x) -> Activations.elementwise(name, x, use.version(), use.ops()));
  }

  private static GraphTensor combined(
      Operation.Use use, List<String> parameters, BiFunction<Ops, String[], String> body) {
    List<GraphTensor> operands = parameters.stream().map(use::get).toList();
    return new GraphTensor(
        body.apply(use.ops(), operands.stream().map(GraphTensor::name).toArray(String[]::new)),
        Operands.broadcast(operands),
        null);
  }

  private static void reduction(String names, String op) {
    reduction(names, (use, axes) -> use.ops().reduce(op, use.x().name(), keeps(use), axes));
  }

  private static void reduction(String names, BiFunction<Operation.Use, long[], String> body) {
    Operations.add(names, "x axis keepdims", use -> reduced(use, body));
  }

  private static GraphTensor reduced(
      Operation.Use use, BiFunction<Operation.Use, long[], String> body) {
    long[] axes = use.axes("axis", use.x().rank());
    return new GraphTensor(body.apply(use, axes), use.x().reducedShape(keeps(use), axes), null);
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

  private static String remainder(Ops ops, String[] xs) {
    return ops.sub(xs[0], ops.mul(xs[1], ops.inFloat32("Floor", List.of(), ops.div(xs[0], xs[1]))));
  }

  private static GraphTensor where(Operation.Use use) {
    return combined(
        use,
        List.of("condition", "x", "y"),
        (ops, xs) ->
            ops.op("Where", ops.cast(xs[0], TensorProto.DataType.BOOL_VALUE), xs[1], xs[2]));
  }

  private static GraphTensor clip(Operation.Use use) {
    return combined(
        use,
        List.of("x", "low", "high"),
        (ops, xs) -> ops.op("Min", ops.op("Max", xs[0], xs[1]), xs[2]));
  }

  private static GraphTensor softmax(Operation.Use use, String op) {
    GraphTensor x = use.x();
    return x.renamed(
        use.ops().op(op, Protos.attribute("axis", use.axisOrLast(x.rank())), x.name()));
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
    GraphTensor x = use.x();
    return x.renamed(use.ops().unitLength(x.name(), leastSquare, use.axes("axis", x.rank())));
  }
}
