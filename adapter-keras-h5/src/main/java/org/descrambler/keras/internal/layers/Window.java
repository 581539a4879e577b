package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.AttributeProto;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.onnx.internal.runtime.Protos;

/**
 * A sliding window's ONNX attributes, and the lengths that it leaves, for a channels-first input.
 */
record Window(
    List<AttributeProto> attributes,
    long[] shape,
    long[] spans,
    long[] strides,
    boolean padsAtRunTime) {
  static Window of(
      GraphTensor x, long channels, long[] size, long[] strides, long[] dilations, Config config) {
    String padding = config.get("padding").getAsString();
    int rank = size.length;
    UnsupportedLayerException.unless(
        x.rank() == rank + 2, "its window does not fit its input's rank");
    long[] shape = ShapeLayers.prepend(-1, ShapeLayers.prepend(channels, new long[rank]));
    long[] pads = new long[2 * rank];
    boolean atRunTime = false;
    long[] spans = new long[rank];
    for (int i = 0; i < rank; i++) {
      long length = x.shape()[i + 2];
      long span = (size[i] - 1) * dilations[i] + 1;
      spans[i] = span;
      long total = padding.equals("valid") ? 0 : span - 1;
      if (padding.equals("same") && length > 0)
        total = Math.max(0, span - 1 - (length - 1) % strides[i]);
      atRunTime |= padding.equals("same") && length < 0 && strides[i] > 1;
      pads[i] = padding.equals("causal") ? total : total / 2;
      pads[rank + i] = total - pads[i];
      shape[i + 2] = length < 0 ? -1 : (length + total - span) / strides[i] + 1;
    }
    List<AttributeProto> attributes =
        List.of(
            Protos.attribute("kernel_shape", size),
            Protos.attribute("strides", strides),
            atRunTime
                ? Protos.attribute("auto_pad", "SAME_UPPER")
                : Protos.attribute("pads", pads));
    return new Window(attributes, shape, spans, strides, atRunTime);
  }

  /**
   * The input with the zeros that "same" needs at its size. ONNX's own padding goes negative where
   * a stride passes the span.
   */
  String padded(GraphTensor x, Ops ops) {
    String lengths = ops.slice(ops.op("Shape", x.name()), 0, 2, x.rank());
    String beyond = ops.op("Mod", ops.sub(lengths, ops.integers(1)), ops.integers(strides));
    String overhang = ops.integers(Arrays.stream(spans).map(span -> span - 1).toArray());
    String total = ops.op("Max", ops.sub(overhang, beyond), ops.integers(0));
    String before = ops.div(total, ops.integers(2));
    String none = ops.integers(0, 0);
    return ops.op("Pad", x.name(), ops.concat(0, none, before, none, ops.sub(total, before)));
  }

  /** Whether ONNX's own padding is right at every size. */
  boolean padsItself() {
    return !padsAtRunTime || IntStream.range(0, spans.length).allMatch(i -> strides[i] <= spans[i]);
  }

  /** A setting with one value per axis; ones if it is missing. */
  static long[] perAxis(Config config, String key, int rank) {
    long[] values = config.has(key) ? config.integers(key) : new long[] {1};
    return IntStream.range(0, rank).mapToLong(i -> values[i % values.length]).toArray();
  }
}
