package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;

/** Attention, with dot or concat scores. */
record Attention() implements LayerKind {
  @Override
  public int weights(Config config) {
    return (config.flag("use_scale", false) ? 1 : 0) + (concat(config) ? 1 : 0);
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    GraphTensor query = call.input();
    GraphTensor value = call.inputs().get(1);
    GraphTensor key = call.inputs().get(call.inputs().size() - 1);
    String scale = call.config().flag("use_scale", false) ? ops.weight(call, 0) : ops.scalar(1);
    int rank = key.rank();
    String scores;
    if (concat(call.config())) {
      String pairs = ops.add(ops.unsqueeze(query.name(), -2), ops.unsqueeze(key.name(), -3));
      String sums = ops.reduce("Sum", ops.op("Tanh", ops.mul(scale, pairs)), false, -1);
      scores = ops.mul(ops.weight(call, call.weights().size() - 1), sums);
    } else {
      long[] order =
          LongStream.range(0, rank).map(i -> i < rank - 2 ? i : 2L * rank - 3 - i).toArray();
      scores = ops.mul(scale, ops.op("MatMul", query.name(), ops.transpose(key, order).name()));
    }
    String shares = shares(call, scores, ops);
    return List.of(
        query.resized(ops.op("MatMul", shares, value.name()), value.last()),
        query.resized(shares, key.shape()[rank - 2]));
  }

  /** The softmax of the scores, in which a causal layer's steps see no later ones. */
  static String shares(LayerCall call, String scores, Ops ops) {
    UnsupportedLayerException.unless(
        Stream.concat(
                    call.inputs().stream(), call.tensors().values().stream().flatMap(List::stream))
                .allMatch(x -> x.mask() == null && x.hasSamples())
            && call.tensors().keySet().stream().noneMatch(name -> name.endsWith("mask")),
        "it attends under a mask, or to a constant");
    if (!call.keywords().flag("use_causal_mask", false) && !call.config().flag("causal", false))
      return ops.op("Softmax", scores);
    String allowed = ops.op("Trilu", Protos.attribute("upper", 0), ops.filledLike(scores, 1));
    return ops.op("Softmax", ops.add(scores, ops.affine(allowed, 1e9, -1e9)));
  }

  private static boolean concat(Config config) {
    return config.text("score_mode", "dot").equals("concat");
  }
}
