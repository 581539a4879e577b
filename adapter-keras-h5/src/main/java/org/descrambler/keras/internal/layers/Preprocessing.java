package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.AttributeProto;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;

/** The preprocessing layers, but for lookups. */
final class Preprocessing {
  private Preprocessing() {}

  static List<GraphTensor> rescale(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    GraphTensor scale = Operands.constant(call.config().get("scale"), ops);
    GraphTensor offset = Operands.constant(call.config().get("offset"), ops);
    String y = ops.add(ops.mul(x.name(), scale.name()), offset.name());
    return List.of(new GraphTensor(y, Operands.broadcast(List.of(x, scale, offset)), x.mask()));
  }

  static List<GraphTensor> resize(LayerCall call, Ops ops) {
    Config config = call.config();
    String method = config.text("interpolation", "bilinear");
    UnsupportedLayerException.unless(
        Set.of("bilinear", "nearest").contains(method), "its interpolation is " + method);
    UnsupportedLayerException.unless(
        Stream.of("crop_to_aspect_ratio", "pad_to_aspect_ratio", "antialias")
            .noneMatch(key -> config.flag(key, false)),
        "it crops, pads or smooths");
    UnsupportedLayerException.unless(call.input().rank() == 4, "its input is no batch of images");
    GraphTensor x = config.channelsFirst() ? call.input() : ops.channelsFirst(call.input());
    long[] shape = {-1, x.shape()[1], config.integer("height"), config.integer("width")};
    List<AttributeProto> how =
        List.of(
            Protos.attribute("mode", method.equals("nearest") ? "nearest" : "linear"),
            Protos.attribute("nearest_mode", "round_prefer_ceil"));
    String sizes = ops.shape(x.name(), 2, shape[2], shape[3]);
    String resized = ops.op("Resize", how, ops.cast(x.name(), Protos.FLOAT), "", "", sizes);
    GraphTensor y = new GraphTensor(ops.cast(resized, ops.type()), shape, null);
    return List.of(config.channelsFirst() ? y : ops.channelsLast(y));
  }

  static List<GraphTensor> encode(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    return encoded(
        x.renamed(ops.whole(x.name())),
        call.config().integer("num_tokens"),
        call.config().text("output_mode", "multi_hot"),
        ops);
  }

  /** The number of boundaries that each value reaches. */
  static List<GraphTensor> discretise(LayerCall call, Ops ops) {
    double[] boundaries = call.config().reals("bin_boundaries");
    GraphTensor x = call.input();
    String reached =
        ops.op(
            "GreaterOrEqual",
            ops.unsqueeze(x.name(), -1),
            ops.constant(boundaries, boundaries.length));
    String bin = ops.reduce("Sum", ops.cast(reached, Protos.INT64), false, -1);
    return encoded(
        x.renamed(bin), boundaries.length + 1L, call.config().text("output_mode", "int"), ops);
  }

  /** Takes integers below a number of tokens, and an output mode. */
  static List<GraphTensor> encoded(GraphTensor x, long tokens, String mode, Ops ops) {
    if (mode.equals("int"))
      return List.of(new GraphTensor(ops.indices(x.name(), tokens), x.shape(), null));
    UnsupportedLayerException.unless(
        x.rank() <= 2 || mode.equals("one_hot"), "it counts along more than one axis");
    String whole = ops.unsqueeze(x.name(), -1);
    String hits =
        ops.cast(
            ops.op("Equal", whole, ops.integers(LongStream.range(0, tokens).toArray())),
            ops.type());
    if (mode.equals("one_hot") && (x.rank() == 1 || x.last() != 1))
      return List.of(new GraphTensor(hits, x.shapeWithAxis(x.rank(), tokens), null));
    UnsupportedLayerException.unless(
        x.rank() > 1 && Set.of("one_hot", "multi_hot", "binary", "count").contains(mode),
        "it encodes across samples, or in an unknown way");
    return List.of(
        x.resized(ops.reduce(mode.equals("count") ? "Sum" : "Max", hits, false, -2), tokens)
            .masked(null));
  }
}
