package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.descrambler.onnx.internal.runtime.Protos;

/** The activation layers. */
record ActivationLayer(String className) implements LayerKind {
  static final List<String> CLASSES =
      List.of("Activation", "ReLU", "LeakyReLU", "PReLU", "ELU", "ThresholdedReLU", "Softmax");

  @Override
  public int weights(Config config) {
    return className.equals("PReLU") ? 1 : 0;
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    if (className.equals("Activation"))
      return Optional.of(Activations.name(config, "activation"))
          .filter(name -> !name.equals("glu") && !name.startsWith("custom"))
          .map(name -> name.equals("linear") ? "" : name);
    boolean otherAxis =
        className.equals("Softmax") && axis(config) != -1 && axis(config) != rank - 1;
    return otherAxis ? Optional.empty() : Optional.of(className.toLowerCase(Locale.ROOT));
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    if (className.equals("Activation"))
      return List.of(Activations.apply(call, "activation", call.input(), ops));
    Config config = call.config();
    String x = call.input().name();
    String y =
        switch (className) {
          case "LeakyReLU" ->
              Activations.leaky(
                  x, ops.scalar(config.real("negative_slope", config.real("alpha", 0.3))), ops);
          case "PReLU" -> Activations.leaky(x, ops.weight(call, 0), ops);
          case "ELU" -> Activations.elu(x, config.real("alpha", 1), ops);
          case "ThresholdedReLU" -> ops.mul(x, ops.exceeds(x, ops.scalar(config.real("theta", 1))));
          case "Softmax" -> {
            UnsupportedLayerException.unless(
                call.input().mask() == null
                    && call.inputs().size() == 1
                    && call.tensors().isEmpty(),
                "it is masked");
            yield ops.op("Softmax", Protos.attribute("axis", axis(config)), x);
          }
          default -> relu(x, config, ops);
        };
    return List.of(call.input().renamed(y));
  }

  private static long axis(Config config) {
    long[] axes = config.has("axis") ? config.integers("axis") : new long[] {-1};
    UnsupportedLayerException.unless(axes.length == 1, "it runs over several axes");
    return axes[0];
  }

  static String relu(String x, Config config, Ops ops) {
    String threshold = ops.scalar(config.real("threshold", 0));
    String above = ops.mul(x, ops.exceeds(x, threshold));
    if (config.has("max_value"))
      above = ops.op("Min", above, ops.scalar(config.reals("max_value")[0]));
    return ops.sub(
        above,
        ops.mul(
            ops.scalar(config.real("negative_slope", 0)), ops.op("Relu", ops.sub(threshold, x))));
  }
}
