package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.weights.WeightInit;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.learning.config.AMSGrad;
import org.nd4j.linalg.learning.config.AdaDelta;
import org.nd4j.linalg.learning.config.AdaGrad;
import org.nd4j.linalg.learning.config.AdaMax;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.learning.config.IUpdater;
import org.nd4j.linalg.learning.config.Nadam;
import org.nd4j.linalg.learning.config.Nesterovs;
import org.nd4j.linalg.learning.config.RmsProp;
import org.nd4j.linalg.learning.config.Sgd;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import org.nd4j.linalg.schedule.ScheduleType;
import org.nd4j.linalg.schedule.StepSchedule;

/** An export trains on as its original does. */
class FurtherTrainingTest {
  private static final int INPUTS = 40;
  private static final int CLASSES = 8;
  private static final DataSet TRAINING = blobs(1600, 1);
  private static final DataSet TEST = blobs(1000, 2);

  @TempDir Path folder;

  /** Three clusters to a class, away from the origin, as pixels are. */
  private static DataSet blobs(int count, long seed) {
    DMatrixRMaj centres = Mlp.gaussian(3 * CLASSES, INPUTS, 1, 0);
    DMatrixRMaj noise = Mlp.gaussian(count, INPUTS, 1, seed);
    DMatrixRMaj x =
        Matrices.of(
            count, INPUTS, (i, j) -> 0.3 + noise.get(i, j) + centres.get(i % centres.numRows, j));
    return new DataSet(
        array(x), array(Matrices.of(count, CLASSES, (i, j) -> i % CLASSES == j ? 1 : 0)));
  }

  private static INDArray array(DMatrixRMaj rows) {
    return Nd4j.createFromArray(rows.data)
        .reshape(rows.numRows, rows.numCols)
        .castTo(DataType.FLOAT);
  }

  private static MultiLayerNetwork trained(IUpdater updater, int epochs) {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .updater(updater)
                .weightInit(WeightInit.RELU)
                .activation(Activation.RELU)
                .list()
                .layer(new DenseLayer.Builder().name("fc1").nIn(INPUTS).nOut(64).build())
                .layer(new DenseLayer.Builder().name("fc2").nIn(64).nOut(32).build())
                .layer(
                    new OutputLayer.Builder(LossFunctions.LossFunction.MCXENT)
                        .name("out")
                        .activation(Activation.SOFTMAX)
                        .nIn(32)
                        .nOut(CLASSES)
                        .build())
                .build());
    network.init();
    for (int epoch = 0; epoch < epochs; epoch++) TRAINING.batchBy(50).forEach(network::fit);
    return network;
  }

  private static double accuracy(MultiLayerNetwork network) {
    return network
        .output(TEST.getFeatures())
        .argMax(1)
        .eq(TEST.getLabels().argMax(1))
        .castTo(DataType.FLOAT)
        .meanNumber()
        .doubleValue();
  }

  /** The most that the export falls behind, at any step of an epoch. */
  private static double worstLag(MultiLayerNetwork original, MultiLayerNetwork export) {
    double worst = 0;
    for (DataSet batch : TRAINING.batchBy(50)) {
      original.fit(batch);
      export.fit(batch);
      worst = Math.max(worst, accuracy(original) - accuracy(export));
    }
    return worst;
  }

  private static Descrambler open(MultiLayerNetwork network) {
    return Dl4j.open(network).control(false).report(false);
  }

  private static Result run(Descrambler chosen) {
    return chosen.run(Dl4j.samples(TRAINING.getFeatures()));
  }

  /** All but AdaBelief, with which DL4J itself fails at the first step. */
  static Stream<IUpdater> updaters() {
    return Stream.of(
        new Adam(0.01),
        new Adam(0.001),
        new AMSGrad(0.01),
        new AdaMax(0.01),
        new Nadam(0.005),
        new Sgd(0.1),
        new RmsProp(0.002),
        new AdaGrad(0.05),
        new AdaDelta(),
        new Nesterovs(0.02, 0.9));
  }

  @ParameterizedTest
  @MethodSource("updaters")
  @Tag("slow")
  void staysWithinThreePointsAtEveryStep(IUpdater updater) {
    MultiLayerNetwork network = trained(updater, 12);
    assertThat(accuracy(network)).isGreaterThan(0.9);
    Descrambler matched = open(network).criterion(Criteria.match());
    for (Descrambler chosen :
        List.of(
            open(network),
            matched.tap(Side.PRE, Side.POST),
            matched.criterion(Criteria.response())))
      assertThat(worstLag(network.clone(), Dl4j.multiLayerNetwork(run(chosen)))).isLessThan(0.03);
  }

  /** That is the fault which the state prevents. */
  @Test
  void fallsBehindIfItsStateIsZeroed() {
    MultiLayerNetwork network = trained(new Adam(0.01), 40);
    MultiLayerNetwork export = Dl4j.multiLayerNetwork(run(open(network)));
    MultiLayerNetwork zeroed = export.clone();
    zeroed.getUpdater().getStateViewArray().assign(0);
    assertThat(worstLag(network.clone(), export)).isLessThan(0.03);
    assertThat(worstLag(network.clone(), zeroed)).isGreaterThan(0.03);
  }

  private static void assertTrainsAlike(MultiLayerNetwork original, MultiLayerNetwork export) {
    INDArray before = original.output(TEST.getFeatures());
    TRAINING
        .batchBy(200)
        .forEach(
            batch -> {
              original.fit(batch);
              export.fit(batch);
            });
    INDArray after = original.output(TEST.getFeatures());
    assertThat(after.sub(before).amaxNumber().doubleValue()).isGreaterThan(0.01);
    assertThat(after.sub(export.output(TEST.getFeatures())).amaxNumber().doubleValue())
        .isLessThan(1e-4);
  }

  @ParameterizedTest
  @MethodSource("updaters")
  void aPermutationTrainsExactlyAsTheOriginalFromItsFile(IUpdater updater) throws IOException {
    MultiLayerNetwork network = trained(updater, 1);
    Descrambler saved =
        Descrambler.open(Dl4jFixture.write(network, folder.resolve("m.zip")))
            .control(false)
            .report(false)
            .criterion(Criteria.match())
            .group(Group.PERMUTATION);
    for (Descrambler chosen :
        List.of(saved, saved.preserveNames(true).tap(Side.POST), saved.preserveNames(true)))
      assertTrainsAlike(
          network.clone(),
          ModelSerializer.restoreMultiLayerNetwork(
              run(chosen).save(folder.resolve("out")).model().toFile()));
  }

  /** Momentum alone does not depend on the basis. */
  @Test
  void aRotationTrainsExactlyAsTheOriginalUnderMomentumAndASchedule() {
    MultiLayerNetwork network =
        trained(new Nesterovs(new StepSchedule(ScheduleType.ITERATION, 0.05, 0.5, 12), 0.9), 1);
    Result result = run(open(network).layer(1).layer(2).tap(Side.PRE, Side.POST));
    assertThat(result.notes()).anyMatch(note -> note.contains("has the updater's state"));
    assertTrainsAlike(network.clone(), Dl4j.multiLayerNetwork(result));
  }

  @Test
  void aGraphCarriesTheStateOfBatchNormalisationAndOfUntouchedLayers() {
    ComputationGraph graph =
        new ComputationGraph(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .updater(new Adam(0.01))
                .biasUpdater(new RmsProp(0.01))
                .activation(Activation.TANH)
                .graphBuilder()
                .addInputs("x")
                .addLayer("fc1", new DenseLayer.Builder().nOut(12).build(), "x")
                .addLayer("norm", new BatchNormalization.Builder().build(), "fc1")
                .addLayer("fc2", new DenseLayer.Builder().nOut(9).build(), "norm")
                .addLayer("side", new DenseLayer.Builder().nOut(5).build(), "x")
                .addLayer(
                    "out",
                    new OutputLayer.Builder(LossFunctions.LossFunction.MCXENT)
                        .activation(Activation.SOFTMAX)
                        .nOut(CLASSES)
                        .build(),
                    "fc2",
                    "side")
                .setOutputs("out")
                .setInputTypes(InputType.feedForward(INPUTS))
                .build());
    graph.init();
    TRAINING.batchBy(200).forEach(graph::fit);
    ComputationGraph export =
        Dl4j.computationGraph(
            run(
                Dl4j.open(graph)
                    .layer("fc1")
                    .criterion(Criteria.match())
                    .group(Group.PERMUTATION)));
    TRAINING
        .batchBy(200)
        .forEach(
            batch -> {
              graph.fit(batch);
              export.fit(batch);
            });
    assertThat(
            graph
                .outputSingle(TEST.getFeatures())
                .sub(export.outputSingle(TEST.getFeatures()))
                .amaxNumber()
                .doubleValue())
        .isLessThan(1e-4);
  }

  @Test
  void withoutAStateTheCountOfIterationsRestartsUnlessAScheduleFollowsIt() throws IOException {
    Map<IUpdater, Integer> counts =
        Map.of(
            new Adam(0.01),
            0,
            new Adam(new StepSchedule(ScheduleType.ITERATION, 0.01, 0.5, 12)),
            32);
    for (Map.Entry<IUpdater, Integer> count : counts.entrySet()) {
      ModelSerializer.writeModel(
          trained(count.getKey(), 1), folder.resolve("bare.zip").toFile(), false);
      assertThat(
              Dl4j.multiLayerNetwork(
                      run(Descrambler.open(folder.resolve("bare.zip")).control(false)))
                  .getIterationCount())
          .isEqualTo(count.getValue());
    }
  }
}
