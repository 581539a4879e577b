package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.descrambler.onnx.internal.runtime.Protos;

/** Keras's built-in activation functions, from operators that ONNX Runtime has in float64 too. */
public final class Activations {
  private Activations() {}

  /** The name of the activation under a key; a custom function's starts with "custom". */
  public static String name(Config config, String key) {
    if (!config.has(key) || !config.get(key).isJsonObject()) return config.text(key, "linear");
    Config function = new Config(config.get(key).getAsJsonObject());
    if (!function.text("class_name", "").equals("function"))
      return function.text("class_name", "custom").toLowerCase(Locale.ROOT);
    return (function.text("module", "").contains("keras.") ? "" : "custom ")
        + function.text("config", "function");
  }

  /** Applies the activation under a key, which may be a name or a layer without weights. */
  public static GraphTensor apply(LayerCall call, String key, GraphTensor x, Ops ops) {
    Config config = call.config();
    if (config.has(key)
        && config.get(key).isJsonObject()
        && !config.innerClass(key).equals("function")) {
      LayerKind kind = LayerKinds.inside(config, key);
      UnsupportedLayerException.unless(
          kind.weights(config.inner(key)) == 0, "its activation has weights");
      return kind.translate(call.inner(config.inner(key), List.of(), List.of(x)), ops).get(0);
    }
    String name = name(config, key);
    if (name.equals("glu")) return glu(x, ops);
    return x.renamed(
        name.equals("sparsemax")
            ? sparsemax(x, ops)
            : elementwise(name, x.name(), call.version(), ops));
  }

  static String elementwise(String name, String x, int version, Ops ops) {
    return switch (name) {
      case "linear" -> x;
      case "relu" -> ops.op("Relu", x);
      case "relu6" -> ops.clip(x, 0, 6);
      case "leaky_relu" -> leaky(x, ops.scalar(0.2), ops);
      case "elu", "celu" -> elu(x, 1, ops);
      case "selu" -> ops.mul(elu(x, 1.6732632423543772, ops), ops.scalar(1.0507009873554805));
      case "tanh" -> ops.op("Tanh", x);
      case "sigmoid" -> ops.op("Sigmoid", x);
      // Keras 3 changed the slope.
      case "hard_sigmoid" -> ops.clip(ops.affine(x, version >= 3 ? 1.0 / 6 : 0.2, 0.5), 0, 1);
      case "sparse_sigmoid" -> ops.clip(ops.affine(x, 0.5, 0.5), 0, 1);
      case "log_sigmoid" -> ops.op("Neg", softplus(ops.op("Neg", x), ops));
      case "softmax" -> ops.op("Softmax", x);
      case "log_softmax" -> ops.op("LogSoftmax", x);
      case "softplus" -> softplus(x, ops);
      case "softsign" -> ops.div(x, ops.affine(ops.op("Abs", x), 1, 1));
      case "swish", "silu" -> ops.mul(x, ops.op("Sigmoid", x));
      case "hard_swish", "hard_silu" -> ops.mul(x, ops.clip(ops.affine(x, 1.0 / 6, 0.5), 0, 1));
      case "gelu" ->
          ops.mul(
              x,
              ops.affine(
                  ops.inFloat32("Erf", List.of(), ops.mul(x, ops.scalar(Math.sqrt(0.5)))),
                  0.5,
                  0.5));
      case "mish" -> ops.mul(x, ops.op("Tanh", softplus(x, ops)));
      case "exponential" -> ops.op("Exp", x);
      case "hard_tanh" -> ops.clip(x, -1, 1);
      case "tanh_shrink" -> ops.sub(x, ops.op("Tanh", x));
      case "soft_shrink" -> ops.sub(x, ops.clip(x, -0.5, 0.5));
      case "hard_shrink" -> ops.mul(x, ops.exceeds(ops.op("Abs", x), ops.scalar(0.5)));
      case "squareplus" ->
          ops.mul(ops.add(x, ops.op("Sqrt", ops.affine(ops.mul(x, x), 1, 4))), ops.scalar(0.5));
      case "sparse_plus" -> {
        String half = ops.clip(ops.affine(x, 0.5, 0.5), 0, 1);
        yield ops.add(ops.mul(half, half), ops.op("Relu", ops.affine(x, 1, -1)));
      }
      default ->
          throw new UnsupportedLayerException("its activation, " + name + ", is not built in");
    };
  }

  static String leaky(String x, String slope, Ops ops) {
    return ops.add(ops.op("Relu", x), ops.mul(slope, ops.op("Min", x, ops.scalar(0))));
  }

  static String elu(String x, double alpha, Ops ops) {
    return ops.add(
        ops.op("Relu", x),
        ops.affine(ops.op("Exp", ops.op("Min", x, ops.scalar(0))), alpha, -alpha));
  }

  /** max(x, 0) + ln(1 + e^−|x|), which does not overflow. */
  private static String softplus(String x, Ops ops) {
    return ops.add(
        ops.op("Relu", x),
        ops.op("Log", ops.affine(ops.op("Exp", ops.op("Neg", ops.op("Abs", x))), 1, 1)));
  }

  /** The first half of the last axis, gated by the second. */
  private static GraphTensor glu(GraphTensor x, Ops ops) {
    long half = x.last() / 2;
    String gate = ops.op("Sigmoid", ops.slice(x.name(), -1, half, x.last()));
    return x.resized(ops.mul(ops.slice(x.name(), -1, 0, half), gate), half);
  }

  /** max(x − τ, 0), where τ is the largest (sum of the k largest entries − 1)/k. */
  private static String sparsemax(GraphTensor x, Ops ops) {
    String sorted = ops.fresh();
    ops.graph()
        .addNode(
            Protos.node("TopK", sorted, x.name(), ops.integers(x.last())).addOutput(ops.fresh()));
    String means =
        ops.div(
            ops.affine(ops.op("CumSum", sorted, ops.integers(-1)), 1, -1),
            ops.constant(LongStream.rangeClosed(1, x.last()).asDoubleStream().toArray(), x.last()));
    return ops.op("Relu", ops.sub(x.name(), ops.reduce("Max", means, true, -1)));
  }
}
