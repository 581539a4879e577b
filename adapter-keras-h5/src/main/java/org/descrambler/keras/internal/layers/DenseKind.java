package org.descrambler.keras.internal.layers;

import java.util.List;

/** Dense, at any rank. */
public record DenseKind() implements LayerKind {
  /** Wx + b, and the name of the kernel that it reads. */
  public record Affine(Signal pre, String kernel) {}

  @Override
  public int weights(Config config) {
    return 1 + config.biases();
  }

  @Override
  public List<Signal> translate(Call call, Ops ops) {
    return List.of(Activations.apply(call, "activation", affine(call, ops).pre(), ops));
  }

  public static Affine affine(Call call, Ops ops) {
    long[] shape = call.weights().get(0).shape();
    Unsupported.unless(
        call.input().rank() >= 2 && (call.input().last() == shape[0] || call.input().last() < 0),
        "its weights do not fit its input");
    String kernel = ops.weight(call.weights().get(0));
    String product = ops.op("MatMul", call.input().name(), kernel);
    return new Affine(
        call.input()
            .resized(
                call.weights().size() > 1
                    ? ops.add(product, ops.weight(call.weights().get(1)))
                    : product,
                shape[1]),
        kernel);
  }
}
