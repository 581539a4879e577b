package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;

/** MultiHeadAttention over one axis of steps. */
record MultiHeadAttention() implements LayerKind {
  @Override
  public int weights(Config config) {
    return 4 * (1 + config.biases());
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    GraphTensor query = call.argument(0, "query").orElseThrow();
    GraphTensor value = call.argument(1, "value").orElseThrow();
    GraphTensor key = call.argument(2, "key").orElse(value);
    long[] output = call.shape(3 * (1 + config.biases()));
    UnsupportedLayerException.unless(
        query.rank() == 3
            && output.length == 3
            && !config.flag("use_gate", false)
            && !config.has("sliding_window")
            && (!config.has("attention_axes")
                || Arrays.stream(config.integers("attention_axes"))
                    .allMatch(axis -> axis == 1 || axis == -2)),
        "it is gated, windowed, masked, or attends over several axes");
    call.requireShape(0, query.last(), config.integer("num_heads"), config.integer("key_dim"));
    String q = project(call, 0, query.name(), ops);
    String scaled = ops.mul(q, ops.scalar(1 / Math.sqrt(config.real("key_dim", 1))));
    String scores = ops.einsum("bthd,bshd->bhts", scaled, project(call, 1, key.name(), ops));
    String shares = Attention.shares(call, scores, ops);
    String mixed = ops.einsum("bhts,bshd->bthd", shares, project(call, 2, value.name(), ops));
    return List.of(
        query.resized(project(call, 3, mixed, ops), output[2]),
        new GraphTensor(
            shares, new long[] {-1, output[0], query.shape()[1], key.shape()[1]}, null));
  }

  /** The weights come as query, key, value and output, each with its bias. */
  private static String project(LayerCall call, int which, String x, Ops ops) {
    String equation = which < 3 ? "bti,ihd->bthd" : "bthd,hdo->bto";
    int first = which * (1 + call.config().biases());
    String product = ops.einsum(equation, x, ops.weight(call, first));
    return call.config().biases() > 0 ? ops.add(product, ops.weight(call, first + 1)) : product;
  }
}
