package org.descrambler.onnx;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.contract.Mlp;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** Builds small ONNX graphs. */
public final class OnnxFixture {
  final GraphProto.Builder graph = GraphProto.newBuilder().setName("test");
  private final int type;

  OnnxFixture(int type) {
    this.type = type;
  }

  public static Path write(Mlp mlp, boolean float64, Path file) throws IOException {
    OnnxFixture onnx = new OnnxFixture(float64 ? Protos.DOUBLE : Protos.FLOAT);
    String signal = onnx.input("x", -1, mlp.inputs());
    for (Mlp.Layer layer : mlp.layers()) {
      DMatrixRMaj w = layer.weights();
      NodeProto.Builder gemm =
          Protos.node(
                  "Gemm", layer.name() + ".z", signal, onnx.constant(w.data, w.numRows, w.numCols))
              .setName(layer.name())
              .addAttribute(Protos.attribute("transB", 1));
      signal =
          onnx.add(
              layer.bias() == null ? gemm : gemm.addInput(onnx.constant(layer.bias(), w.numRows)));
      if (!layer.activation().equals("linear"))
        signal =
            onnx.op(
                Map.of("tanh", "Tanh", "relu", "Relu", "sigmoid", "Sigmoid")
                    .get(layer.activation()),
                signal);
    }
    return Files.write(file, onnx.model(signal).build().toByteArray());
  }

  String input(String name, long... shape) {
    graph.addInput(Protos.value(name, type, shape));
    return name;
  }

  String constant(double[] values, long... shape) {
    String name = "c" + graph.getInitializerCount();
    graph.addInitializer(Protos.tensor(name, type, shape, values));
    return name;
  }

  String random(long... shape) {
    return constant(
        Mlp.gaussian(1, (int) Tensor.size(shape), 0.5, graph.getInitializerCount()).data, shape);
  }

  String op(String op, String... inputs) {
    return add(Protos.node(op, "t" + graph.getNodeCount(), inputs));
  }

  String op(String op, AttributeProto attribute, String... inputs) {
    return add(Protos.node(op, "t" + graph.getNodeCount(), inputs).addAttribute(attribute));
  }

  String add(NodeProto.Builder node) {
    graph.addNode(node);
    return node.getOutput(0);
  }

  ModelProto.Builder model(String output) {
    ValueInfoProto.Builder value = Protos.value(output, type).toBuilder();
    value.getTypeBuilder().getTensorTypeBuilder().clearShape();
    return ModelProto.newBuilder()
        .setIrVersion(8)
        .addOpsetImport(OperatorSetIdProto.newBuilder().setVersion(17))
        .setGraph(graph.clone().addOutput(value));
  }
}
