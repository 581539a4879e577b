package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.WorkspaceMode;
import org.deeplearning4j.nn.conf.graph.ElementWiseVertex;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.ActivationLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.descrambler.contract.Mlp;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/** An ActivationLayer works in place, on an array that a residual connection reads too. */
class SharedActivationsTest {
  @ParameterizedTest
  @CsvSource({"first,ENABLED", "first,NONE", "x,ENABLED", "x,NONE"})
  void signalsAreThoseBehindTheNetworksOwnOutput(String shared, WorkspaceMode workspaces) {
    ComputationGraph graph =
        new ComputationGraph(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .dataType(DataType.DOUBLE)
                .inferenceWorkspaceMode(workspaces)
                .activation(Activation.IDENTITY)
                .graphBuilder()
                .addInputs("x")
                .setInputTypes(InputType.feedForward(4))
                .addLayer("first", new DenseLayer.Builder().nOut(4).build(), "x")
                .addLayer("relu", new ActivationLayer(Activation.RELU), shared)
                .addVertex(
                    "sum", new ElementWiseVertex(ElementWiseVertex.Op.Add), "relu", "first", "x")
                .addLayer(
                    "y",
                    new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
                        .nOut(2)
                        .activation(Activation.IDENTITY)
                        .build(),
                    "sum")
                .setOutputs("y")
                .build());
    graph.init();
    double[] x = Mlp.gaussian(6, 4, 1, 1).data;
    double[] expected =
        graph.outputSingle(Nd4j.createFromArray(x).reshape(6, 4)).dup('c').data().asDouble();
    try (ActivationPropagator run =
        Dl4j.open(graph).network().signals(List.of(new Probe("y", Probe.Point.PRE)), "y", 1)) {
      assertThat(run.run(new Batch(List.of(Tensor.of(x, 6, 4)))))
          .hasSize(2)
          .allSatisfy(
              tensor -> assertThat(tensor.toDoubles()).containsExactly(expected, within(1e-12)));
    }
  }
}
