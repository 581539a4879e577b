package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.util.List;
import java.util.stream.LongStream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.Session;
import org.descrambler.spi.Probe;

/** Declares descrambled signals as outputs of a graph. ONNX's checker wants each output's rank. */
final class ExposedSignals {
  private ExposedSignals() {}

  /** Takes the original graph, in which the layer's x or Wx + b has the signal's shape. */
  static ValueInfoProto declaration(
      GraphIndex graph, DenseNodes layer, Probe.Point point, String name) {
    String like = point == Probe.Point.PRE ? layer.output() : layer.input(graph);
    long[] shape = Session.shapes(graph.runnable(), List.of(like)).getOrDefault(like, new long[0]);
    if (shape.length == 0)
      shape = LongStream.generate(() -> -1).limit(Session.rank(graph.runnable(), like)).toArray();
    return Protos.value(name, layer.stored().type(), shape);
  }
}
