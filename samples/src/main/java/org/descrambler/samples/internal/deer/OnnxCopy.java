package org.descrambler.samples.internal.deer;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.nd4j.linalg.api.ndarray.INDArray;

/** Writes a DEERNet as ONNX, which is how the bundled model is made. */
final class OnnxCopy {
  private OnnxCopy() {}

  static void write(MultiLayerNetwork network, Path file) throws IOException {
    GraphProto.Builder graph =
        GraphProto.newBuilder()
            .setName("deernet")
            .addInput(value("trace"))
            .addOutput(value("distribution"));
    String signal = "trace";
    for (String name : network.getLayerNames()) {
      boolean last = name.equals("fc" + network.getnLayers());
      INDArray weights = network.getLayer(name).getParam("W");
      graph.addInitializer(
          tensor(name + ".weight", weights).addDims(weights.rows()).addDims(weights.columns()));
      graph.addInitializer(
          tensor(name + ".bias", network.getLayer(name).getParam("b")).addDims(weights.columns()));
      graph.addNode(
          node("Gemm", name + ".pre", signal, name + ".weight", name + ".bias").setName(name));
      signal = last ? "distribution" : name + ".post";
      graph.addNode(node(last ? "Sigmoid" : "Tanh", signal, name + ".pre"));
    }
    ModelProto.Builder model = ModelProto.newBuilder().setIrVersion(8).setGraph(graph);
    model.addOpsetImportBuilder().setVersion(17);
    Files.write(file, model.build().toByteArray());
  }

  private static NodeProto.Builder node(String op, String output, String... inputs) {
    return NodeProto.newBuilder().setOpType(op).addOutput(output).addAllInput(List.of(inputs));
  }

  private static TensorProto.Builder tensor(String name, INDArray values) {
    TensorProto.Builder tensor =
        TensorProto.newBuilder().setName(name).setDataType(TensorProto.DataType.FLOAT_VALUE);
    for (float value : values.dup('c').data().asFloat()) tensor.addFloatData(value);
    return tensor;
  }

  private static ValueInfoProto value(String name) {
    ValueInfoProto.Builder value = ValueInfoProto.newBuilder().setName(name);
    value
        .getTypeBuilder()
        .getTensorTypeBuilder()
        .setElemType(TensorProto.DataType.FLOAT_VALUE)
        .getShapeBuilder()
        .addDim(TensorShapeProto.Dimension.newBuilder().setDimParam("batch"))
        .addDim(TensorShapeProto.Dimension.newBuilder().setDimValue(DeerTraces.POINTS));
    return value.build();
  }
}
