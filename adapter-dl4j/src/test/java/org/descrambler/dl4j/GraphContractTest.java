package org.descrambler.dl4j;

import java.io.IOException;
import java.nio.file.Path;
import org.deeplearning4j.nn.conf.ComputationGraphConfiguration;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.contract.AdapterContract;
import org.descrambler.contract.Mlp;
import org.nd4j.linalg.api.buffer.DataType;

class GraphContractTest extends AdapterContract {
  @Override
  protected Path write(Mlp mlp, boolean float64, Path target) throws IOException {
    ComputationGraphConfiguration.GraphBuilder builder =
        new NeuralNetConfiguration.Builder()
            .dataType(float64 ? DataType.DOUBLE : DataType.FLOAT)
            .graphBuilder()
            .addInputs("x");
    MultiLayerNetwork chain = Dl4jFixture.network(mlp, float64);
    String previous = "x";
    for (NeuralNetConfiguration layer : chain.getLayerWiseConfigurations().getConfs()) {
      builder.addLayer(layer.getLayer().getLayerName(), layer.getLayer().clone(), previous);
      previous = layer.getLayer().getLayerName();
    }
    ComputationGraph graph = new ComputationGraph(builder.setOutputs(previous).build());
    graph.init(chain.params(), true);
    return Dl4jFixture.write(graph, target.resolve("model.zip"));
  }
}
