package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.AttributeProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.support.Json;

/** A plain convolution, a depthwise one, or a depthwise one followed by a pointwise one. */
record Convolution(boolean depthwise, boolean mixing) implements LayerKind {
  @Override
  public int weights(Config config) {
    return (depthwise && mixing ? 2 : 1) + config.biases();
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Config config = call.config();
    long[] kernel = call.shape(0);
    int rank = kernel.length - 2;
    long[] last = call.shape(depthwise && mixing ? 1 : 0);
    UnsupportedLayerException.unless(
        Arrays.equals(Arrays.copyOf(kernel, rank), Window.perAxis(config, "kernel_size", rank))
            && (!mixing || last[rank + 1] == config.integer("filters")),
        "its weights do not fit its settings");
    GraphTensor x = config.channelsFirst() ? call.input() : ops.channelsFirst(call.input());
    x = convolve(x, call.weights().get(0), depthwise, config, ops);
    Config unpadded = new Config(Json.with("padding", "valid").build());
    if (depthwise && mixing) x = convolve(x, call.weights().get(1), false, unpadded, ops);
    if (config.biases() > 0) {
      double[] bias = call.values(call.weights().size() - 1);
      x = x.renamed(ops.add(x.name(), ops.along(x, new int[] {1}, bias)));
    }
    return List.of(
        Activations.apply(
            call, "activation", config.channelsFirst() ? x : ops.channelsLast(x), ops));
  }

  /** Keras stores window x inputs x outputs, and ONNX wants outputs x inputs x window. */
  private static GraphTensor convolve(
      GraphTensor x, H5Value.Numbers kernel, boolean perChannel, Config config, Ops ops) {
    long[] shape = kernel.shape().clone();
    int rank = shape.length - 2;
    if (perChannel) {
      shape[rank + 1] *= shape[rank];
      shape[rank] = 1;
    }
    UnsupportedLayerException.unless(
        x.shape()[1] > 0 && x.shape()[1] % shape[rank] == 0, "its weights do not fit its input");
    long[] dilations = Window.perAxis(config, "dilation_rate", rank);
    long[] strides = Window.perAxis(config, "strides", rank);
    Window window =
        Window.of(x, shape[rank + 1], Arrays.copyOf(shape, rank), strides, dilations, config);
    GraphTensor filter =
        ops.transpose(
            new GraphTensor(ops.constant(kernel.values(), shape), shape, null),
            LongStream.range(0, rank + 2).map(i -> i < 2 ? rank + 1 - i : i - 2).toArray());
    List<AttributeProto> attributes = new ArrayList<>(window.attributes());
    String padded = x.name();
    if (window.padsAtRunTime()) {
      attributes.removeIf(attribute -> attribute.getName().equals("auto_pad"));
      padded = window.padded(x, ops);
    }
    attributes.add(Protos.attribute("dilations", dilations));
    attributes.add(Protos.attribute("group", x.shape()[1] / shape[rank]));
    return new GraphTensor(
        ops.inFloat32("Conv", attributes, padded, filter.name()), window.shape(), null);
  }
}
