package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/** What names give in an export, as DL4J itself runs it. */
class NamedSignalsTest {
  private static final INDArray X =
      Nd4j.createFromArray(Mlp.gaussian(200, 6, 1, 1).data).reshape(200, 6).castTo(DataType.FLOAT);

  private static ComputationGraph graph() {
    ComputationGraph graph =
        new ComputationGraph(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .activation(Activation.TANH)
                .graphBuilder()
                .addInputs("x")
                .addLayer("fc1", new DenseLayer.Builder().nOut(9).hasLayerNorm(true).build(), "x")
                .addLayer(
                    "fc2",
                    new DenseLayer.Builder()
                        .nOut(7)
                        .activation(Activation.IDENTITY)
                        .dropOut(0.8)
                        .build(),
                    "fc1")
                .addLayer(
                    "out",
                    new OutputLayer.Builder(LossFunctions.LossFunction.MCXENT)
                        .activation(Activation.SOFTMAX)
                        .nOut(3)
                        .build(),
                    "fc2")
                .setOutputs("out")
                .setInputTypes(InputType.feedForward(6))
                .build());
    graph.init();
    return graph;
  }

  private static double distance(INDArray a, INDArray b) {
    return a.sub(b).amaxNumber().doubleValue();
  }

  private static INDArray turned(INDArray signals, TapResult tap) {
    return signals.mmul(
        Nd4j.createFromArray(tap.rotation().data)
            .reshape(tap.width(), tap.width())
            .castTo(DataType.FLOAT)
            .transpose());
  }

  @Test
  void byDefaultANameGivesTheDescrambledSignalAndANoteSaysSo() {
    ComputationGraph graph = graph();
    Result result = Dl4j.open(graph).run(Dl4j.samples(X));
    Map<String, INDArray> activations = Dl4j.computationGraph(result).feedForward(X, false);
    assertThat(
            distance(
                activations.get("fc2"),
                turned(graph.feedForward(X, false).get("fc2"), result.tap("fc2", Side.PRE))))
        .isLessThan(1e-5);
    assertThat(result.notes())
        .filteredOn(note -> note.contains("preserveNames"))
        .anyMatch(note -> note.contains("fc1"))
        .anyMatch(note -> note.contains("fc2"));
  }

  @ParameterizedTest
  @EnumSource(Group.class)
  void preservedNamesGiveWhatTheyGave(Group group) {
    ComputationGraph graph = graph();
    Descrambler model = Dl4j.open(graph).preserveNames(true).group(group);
    Result result =
        (group == Group.ROTATION ? model.layer(1).layer(2).layer(3) : model).run(Dl4j.samples(X));
    ComputationGraph export = Dl4j.computationGraph(result);
    Map<String, INDArray> activations = export.feedForward(X, false);
    graph
        .feedForward(X, false)
        .forEach(
            (name, expected) ->
                assertThat(distance(activations.get(name), expected)).as(name).isLessThan(1e-5));
    assertThat(export.getConfiguration().getNetworkOutputs()).containsExactly("out");
    assertThat(result.notes()).noneMatch(note -> note.contains("preserveNames"));
  }

  @Test
  void exposedSignalsFollowTheOutputsOfAChainToo() {
    MultiLayerNetwork network = Dl4jFixture.network(Mlp.random(1, "tanh", 6, 9, 3), false);
    Result result = Dl4j.open(network).tap(Side.PRE, Side.POST).expose(true).run(Dl4j.samples(X));
    ComputationGraph export = Dl4j.computationGraph(result);
    INDArray[] outputs = export.output(X);
    INDArray sums = X.mmul(network.getParam("0_W")).addRowVector(network.getParam("0_b"));
    assertThat(export.getConfiguration().getNetworkOutputs())
        .containsExactly("fc2", "fc1_descrambled", "fc2_descrambled_input");
    assertThat(distance(outputs[0], network.output(X))).isLessThan(1e-5);
    assertThat(distance(outputs[1], turned(sums, result.taps().get(0)))).isLessThan(1e-5);
    assertThat(distance(outputs[2], turned(network.feedForward(X).get(1), result.taps().get(1))))
        .isLessThan(1e-5);
    assertThatThrownBy(() -> Dl4j.multiLayerNetwork(result))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("Dl4j.computationGraph");
  }

  @Test
  void dropoutStaysOnTheActivationsAheadOfAPostTap() {
    ComputationGraph export =
        Dl4j.computationGraph(Dl4j.open(graph()).layer(1).tap(Side.POST).run(Dl4j.samples(X)));
    assertThat(export.getLayer("fc2").conf().getLayer().getIDropout()).isNull();
    assertThat(export.getConfiguration().getVertexInputs())
        .containsEntry("fc2_dropout", List.of("fc1"));
    assertThat(
            export
                .feedForward(X, true)
                .get("fc2_dropout")
                .eq(0)
                .castTo(DataType.FLOAT)
                .meanNumber()
                .doubleValue())
        .isBetween(0.15, 0.25);
  }

  @Test
  void theHookSavesAReducedModelThatTrains(@TempDir Path folder) throws IOException {
    MultiLayerNetwork network = Dl4jFixture.network(Mlp.random(2, "tanh", 6, 40, 30, 1), false);
    Result result =
        DescramblingHook.on(Dl4j.samples(X))
            .choices(chosen -> chosen.keep(0.95).report(false))
            .saveTo(folder)
            .strict()
            .run(network)
            .orElseThrow();
    MultiLayerNetwork reduced =
        ModelSerializer.restoreMultiLayerNetwork(folder.resolve("model.reduced.zip").toFile());
    assertThat(result.reduced().orElseThrow().size().parameters())
        .isEqualTo(reduced.numParams())
        .isLessThan(network.numParams());
    DataSet taught = new DataSet(X, network.output(X));
    INDArray components = reduced.getLayer("fc2_components").params().dup();
    reduced.fit(taught);
    assertThat(distance(reduced.getLayer("fc2_components").params(), components)).isPositive();
  }
}
