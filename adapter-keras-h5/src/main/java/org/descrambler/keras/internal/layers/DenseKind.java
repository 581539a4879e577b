package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.spi.Tensor;

/** Dense, at any rank. */
public record DenseKind() implements LayerKind {
  /** Wx + b, and the name of the kernel that it reads. */
  public record Affine(GraphTensor pre, String kernel) {}

  @Override
  public List<String> roles(Config config) {
    return List.of("kernel", "bias").subList(0, 1 + config.biases());
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    return List.of(Activations.apply(call, "activation", affine(call, ops).pre(), ops));
  }

  public static Affine affine(LayerCall call, Ops ops) {
    long[] stored = call.shape(0);
    // A 1x1 convolution has axes of length 1 in front.
    long[] shape = Arrays.copyOfRange(stored, stored.length - 2, stored.length);
    String units =
        Stream.of("units", "output_dim", "filters", "output_shape")
            .filter(call.config()::has)
            .findFirst()
            .orElseThrow();
    long[] declared = call.config().integers(units);
    UnsupportedLayerException.unless(
        declared[declared.length - 1] == shape[1] && Tensor.size(stored) == Tensor.size(shape),
        "its weights do not fit its settings");
    UnsupportedLayerException.unless(
        call.input().rank() >= 2 && (call.input().last() == shape[0] || call.input().last() < 0),
        "its weights do not fit its input");
    String kernel = ops.constant(call.values(0), shape);
    String product = ops.op("MatMul", call.input().name(), kernel);
    String sum = call.weights().size() > 1 ? ops.add(product, ops.weight(call, 1)) : product;
    return new Affine(call.input().resized(sum, shape[1]), kernel);
  }
}
