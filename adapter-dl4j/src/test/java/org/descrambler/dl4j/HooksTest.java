package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.deeplearning4j.datasets.iterator.utilty.ListDataSetIterator;
import org.deeplearning4j.earlystopping.EarlyStoppingConfiguration;
import org.deeplearning4j.earlystopping.EarlyStoppingResult;
import org.deeplearning4j.earlystopping.saver.InMemoryModelSaver;
import org.deeplearning4j.earlystopping.scorecalc.DataSetLossCalculator;
import org.deeplearning4j.earlystopping.termination.MaxEpochsTerminationCondition;
import org.deeplearning4j.earlystopping.trainer.EarlyStoppingTrainer;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.WorkspaceMode;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.optimize.api.BaseTrainingListener;
import org.deeplearning4j.optimize.api.TrainingListener;
import org.descrambler.Axis;
import org.descrambler.History;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.lossfunctions.LossFunctions;

class HooksTest {
  private static DataSetIterator data() {
    INDArray x =
        Nd4j.createFromArray(Mlp.gaussian(96, 5, 1, 1).data).reshape(96, 5).castTo(DataType.FLOAT);
    return new ListDataSetIterator<>(new DataSet(x, x.getColumns(0, 1)).asList(), 16);
  }

  private static MultiLayerNetwork network() {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(3)
                .activation(Activation.TANH)
                .updater(new Adam(0.01))
                .trainingWorkspaceMode(WorkspaceMode.ENABLED)
                .inferenceWorkspaceMode(WorkspaceMode.ENABLED)
                .list()
                .layer(new DenseLayer.Builder().nOut(8).build())
                .layer(new BatchNormalization())
                .layer(new DenseLayer.Builder().nOut(6).dropOut(0.7).build())
                .layer(new OutputLayer.Builder(LossFunctions.LossFunction.MSE).nOut(2).build())
                .setInputType(InputType.feedForward(5))
                .build());
    network.init();
    return network;
  }

  private static float[] trained(DataSetIterator data, TrainingListener... listeners) {
    MultiLayerNetwork network = network();
    network.setListeners(listeners);
    network.fit(data, 6);
    return network.params().toFloatVector();
  }

  @Test
  void trainingWithTheListenerIsBitIdenticalAndItsHistoryIsPlotted(@TempDir Path folder) {
    DataSetIterator shared = data();
    DescramblingListener listener =
        DescramblingHook.on(Dl4j.samples(shared))
            .choices(d -> d.layer(1).tap(Side.POST))
            .saveTo(folder)
            .strict()
            .every(2);
    assertThat(trained(shared, listener)).isEqualTo(trained(data()));
    assertThat(listener.history().entries())
        .extracting(History.Entry::epoch)
        .containsExactly(2, 4, 6);
    assertThat(listener.history().entries())
        .extracting(History.Entry::after)
        .doesNotHaveDuplicates();
    assertThat(folder.resolve("1-layer0-post/history.png")).exists();
  }

  @Test
  void aForbiddenColumnFailsTheHookUnlessItIsIgnoredAndSoDoesAFailedRun() {
    MultiLayerNetwork network = network();
    network.getLayer(0).getParam("W").getRow(4).assign(0);
    DescramblingHook hook =
        DescramblingHook.on(Dl4j.samples(data()))
            .choices(d -> d.layer(1).inputAxis(Axis.labels(List.of("a", "b", "c", "d", "e"))));
    assertThat(hook.requireIgnored("e").run(network)).isPresent();
    assertThatThrownBy(() -> hook.requireIgnored("e").requireIgnored("a").run(network))
        .isInstanceOf(AssertionError.class);
    assertThatThrownBy(() -> hook.requireIgnored("e").choices(d -> d.layer("missing")).run(network))
        .hasMessageContaining("missing");
  }

  @Test
  void runsInsideAnOpenWorkspace() {
    DescramblingHook hook = DescramblingHook.on(Dl4j.samples(data())).strict();
    List<Result> results = new ArrayList<>();
    float[] with =
        trained(
            data(),
            new BaseTrainingListener() {
              @Override
              public void onBackwardPass(Model model) {
                if (results.isEmpty()) results.add(hook.run(model).orElseThrow());
              }
            });
    assertThat(results).hasSize(1);
    assertThat(with).isEqualTo(trained(data()));
  }

  @Test
  void aResultThatWasHandedOutOutlivesLaterEpochs() {
    DescramblingListener listener = DescramblingHook.on(Dl4j.samples(data())).strict().every(1);
    MultiLayerNetwork network = network();
    network.setListeners(listener);
    network.fit(data(), 2);
    Result early = listener.latest().orElseThrow();
    INDArray x = Nd4j.ones(1, 5);
    double then = network.output(x).getDouble(0);
    network.fit(data(), 3);
    assertThat(Dl4j.multiLayerNetwork(early).output(x).getDouble(0)).isCloseTo(then, within(1e-5));
  }

  @Test
  void runsOnceAtTheLastEpoch() {
    DescramblingListener listener =
        DescramblingHook.on(Dl4j.samples(data())).strict().afterEpoch(6);
    trained(data(), listener);
    assertThat(listener.latest().orElseThrow().history().entries())
        .extracting(History.Entry::epoch)
        .containsExactly(6, 6);
  }

  @Test
  void aFailureIsLoggedAndTrainingGoesOnUnlessTheHookIsStrict() {
    DescramblingHook broken =
        DescramblingHook.on(Dl4j.samples(data())).choices(d -> d.layer("missing"));
    assertThat(trained(data(), broken.every(1))).isEqualTo(trained(data()));
    assertThatThrownBy(() -> trained(data(), broken.strict().every(1)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("missing");
  }

  @Test
  void descramblesTheBestModelOfEarlyStopping() {
    EarlyStoppingResult<MultiLayerNetwork> stopped =
        new EarlyStoppingTrainer(
                new EarlyStoppingConfiguration.Builder<MultiLayerNetwork>()
                    .epochTerminationConditions(new MaxEpochsTerminationCondition(3))
                    .scoreCalculator(new DataSetLossCalculator(data(), true))
                    .modelSaver(new InMemoryModelSaver<>())
                    .build(),
                network(),
                data())
            .fit();
    Result result = DescramblingHook.on(Dl4j.samples(data())).run(stopped).orElseThrow();
    assertThat(result.taps().get(0).rawWeights().get(1, 2))
        .isEqualTo(stopped.getBestModel().getLayer(0).getParam("W").getDouble(2, 1));
  }

  /** In these tests SLF4J logs nothing, as without a binding. */
  private static String printed(Runnable work) {
    PrintStream usual = System.err;
    ByteArrayOutputStream caught = new ByteArrayOutputStream();
    System.setErr(new PrintStream(caught, true, StandardCharsets.UTF_8));
    try {
      work.run();
    } finally {
      System.setErr(usual);
    }
    return caught.toString(StandardCharsets.UTF_8);
  }

  @Test
  void aFailureAndAListenerThatNeverFiredAreSeenWithoutALogger() {
    DescramblingHook hook = DescramblingHook.on(Dl4j.samples(data()));
    assertThat(printed(() -> hook.choices(d -> d.layer("absent")).run(network())))
        .contains("Descrambling failed", "absent");
    DescramblingListener late = hook.afterEpoch(9);
    DescramblingListener timely = hook.afterEpoch(6);
    trained(data(), late, timely);
    assertThat(printed(() -> assertThat(late.latest()).isEmpty()))
        .contains("has not fired", "epoch 9", "seen 6");
    assertThat(printed(() -> assertThat(timely.latest()).isPresent())).isEmpty();
  }
}
