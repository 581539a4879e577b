package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.deeplearning4j.datasets.iterator.ExistingDataSetIterator;
import org.deeplearning4j.datasets.iterator.utilty.ListDataSetIterator;
import org.deeplearning4j.nn.conf.CNN2DFormat;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.RNNFormat;
import org.deeplearning4j.nn.conf.constraint.NonNegativeConstraint;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.Convolution1DLayer;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.GlobalPoolingLayer;
import org.deeplearning4j.nn.conf.layers.LSTM;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.conf.layers.variational.VariationalAutoencoder;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.CompositeDataSetPreProcessor;
import org.nd4j.linalg.dataset.api.preprocessor.DataNormalization;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerMinMaxScaler;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.dataset.api.preprocessor.VGG16ImagePreProcessor;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.NDArrayIndex;
import org.nd4j.linalg.learning.config.Sgd;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/** Sequences, convolutions, constraints and normalizers; each export is judged by DL4J itself. */
class SavedAsUsersDoTest {
  @TempDir Path folder;

  private static MultiLayerNetwork network(InputType input, Layer... layers) {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .activation(Activation.TANH)
                .biasInit(0.3)
                .updater(new Sgd(1e-3))
                .list(layers)
                .setInputType(input)
                .build());
    network.init();
    return network;
  }

  @Test
  void aPreprocessorThatCannotBeSavedIsAppliedAndNamed() {
    MultiLayerNetwork network =
        network(
            InputType.convolutional(2, 2, 3), new DenseLayer.Builder().nOut(8).build(), output());
    DataSet raw = new DataSet(random(40, 3, 2, 2).add(115), random(40, 2));
    DataSetIterator iterator = new ListDataSetIterator<>(raw.copy().asList(), 16);
    iterator.setPreProcessor(new VGG16ImagePreProcessor());
    new VGG16ImagePreProcessor().preProcess(raw);

    Result result = Dl4j.open(network).report(false).run(Dl4j.samples(iterator));
    assertThat(result.notes()).anyMatch(note -> note.contains("not hold the iterator's VGG16"));
    assertThat(result.taps().get(0).before())
        .isCloseTo(
            Dl4j.open(network).run(Dl4j.samples(raw.getFeatures())).taps().get(0).before(),
            withinPercentage(1e-3));
    assertThat(result.save(folder).model()).exists();
  }

  @ParameterizedTest
  @CsvSource({"FLOAT,DOUBLE", "DOUBLE,FLOAT", "FLOAT,FLOAT"})
  void labelsAreRestoredWhateverTheTypeOfTheirStatistics(DataType weights, DataType statistics) {
    MultiLayerNetwork network =
        network(InputType.feedForward(5), new DenseLayer.Builder().nOut(8).build(), output())
            .convertDataType(weights);
    DataSet raw =
        new DataSet(
            random(40, 5).mul(7).castTo(statistics),
            random(40, 2).mul(30).add(500).castTo(statistics));
    for (DataNormalization normalizer :
        List.of(new NormalizerStandardize(), new NormalizerMinMaxScaler(-1, 1))) {
      normalizer.fitLabel(true);
      normalizer.fit(raw);
      INDArray scaled = raw.getFeatures().dup();
      normalizer.transform(scaled);
      INDArray answers = network.output(scaled.castTo(weights)).castTo(statistics);
      normalizer.revertLabels(answers);
      Result result =
          Dl4j.open(network, normalizer)
              .report(false)
              .run(Dl4j.samples(new DataSet(raw.getFeatures(), answers)));
      assertThat(result.task().orElseThrow().rSquared().orElseThrow()).isGreaterThan(0.99999);
    }
  }

  private static OutputLayer output() {
    return new OutputLayer.Builder(LossFunctions.LossFunction.MSE).nOut(2).build();
  }

  private static double distance(INDArray a, INDArray b) {
    return a.sub(b).amaxNumber().doubleValue();
  }

  private static INDArray random(long... shape) {
    return Nd4j.createFromArray(Mlp.gaussian(1, (int) Tensor.size(shape), 1, 1).data)
        .reshape(shape)
        .castTo(DataType.FLOAT);
  }

  @ParameterizedTest
  @CsvSource({"NCW,false", "NWC,false", "NCW,true"})
  void anRnnOutputLayerIsTappedAndTrainsOnAsBefore(RNNFormat format, boolean afterDense) {
    Layer first =
        afterDense ? new DenseLayer.Builder().nOut(6).build() : new LSTM.Builder().nOut(6).build();
    MultiLayerNetwork network =
        network(
            InputType.recurrent(3, format),
            first,
            new RnnOutputLayer.Builder(LossFunctions.LossFunction.MCXENT)
                .activation(Activation.SOFTMAX)
                .nOut(4)
                .dataFormat(format)
                .build());
    INDArray x = format == RNNFormat.NCW ? random(20, 3, 7) : random(20, 7, 3);
    INDArray y = network.output(x.mul(2));
    INDArray mask = Nd4j.ones(20, 7);
    mask.get(NDArrayIndex.interval(0, 10), NDArrayIndex.interval(4, 7)).assign(0);
    DataSet set = new DataSet(x, y, mask, mask);
    Result result =
        Dl4j.open(network)
            .layer("layer1")
            .run(Dl4j.samples(new ExistingDataSetIterator(List.of(set))));
    assertThat(result.taps().get(0).signals()).isEqualTo(110);
    assertThat(result.taps().get(0).untested()).isEmpty();
    MultiLayerNetwork export = Dl4j.multiLayerNetwork(result);
    assertThat(distance(export.output(x), network.output(x))).isLessThan(1e-5);
    assertThat(export.score(set)).isCloseTo(network.score(set), withinPercentage(1e-3));
    export.fit(set);
    network.fit(set);
    assertThat(distance(export.output(x), network.output(x))).isLessThan(1e-5);
  }

  @ParameterizedTest
  @EnumSource(CNN2DFormat.class)
  void aPointwiseConvolutionIsADenseLayerOverChannels(CNN2DFormat format) {
    MultiLayerNetwork network =
        network(
            InputType.convolutional(4, 5, 3, format),
            new ConvolutionLayer.Builder(1, 1).nOut(6).build(),
            new BatchNormalization(),
            new ConvolutionLayer.Builder(1, 1).nOut(5).hasBias(false).build(),
            new GlobalPoolingLayer(),
            output());
    INDArray pixels = random(30, 4, 5, 3);
    INDArray x = format == CNN2DFormat.NHWC ? pixels : pixels.permute(0, 3, 1, 2).dup('c');
    Descrambler model = Dl4j.open(network);
    assertThat(model.network().layers())
        .extracting(layer -> layer.name())
        .containsExactly("layer4", "layer0", "layer2");
    MultiLayerNetwork plain =
        network(InputType.feedForward(3), new DenseLayer.Builder().nOut(6).build(), output());
    plain.getParam("0_W").assign(network.getParam("0_W").reshape('c', 6, 3).transpose());
    assertThat(model.run(Dl4j.samples(x)).taps().get(0).before())
        .isCloseTo(
            Dl4j.open(plain).run(Dl4j.samples(pixels.reshape(600, 3))).taps().get(0).before(),
            withinPercentage(1e-3));
    for (Descrambler way :
        List.of(model, model.tap(Side.PRE, Side.POST), model.group(Group.PERMUTATION))) {
      Result result = way.run(Dl4j.samples(x));
      assertThat(result.taps()).allMatch(tap -> tap.untested().isEmpty());
      assertThat(distance(Dl4j.multiLayerNetwork(result).output(x), network.output(x)))
          .isLessThan(1e-5);
    }
  }

  @Test
  void aPointwiseConvolutionOverStepsComesAfterADenseLayer() {
    MultiLayerNetwork network =
        network(
            InputType.recurrent(3, 7),
            new Convolution1DLayer.Builder(1).nOut(6).build(),
            new GlobalPoolingLayer(),
            new DenseLayer.Builder().nOut(5).build(),
            output());
    INDArray x = random(30, 3, 7);
    assertThat(Dl4j.open(network).taps()).containsExactly(new Tap("layer2", Side.PRE));
    Result result = Dl4j.open(network).layer(3).run(Dl4j.samples(x));
    assertThat(result.taps().get(0).signals()).isEqualTo(210);
    assertThat(distance(Dl4j.multiLayerNetwork(result).output(x), network.output(x)))
        .isLessThan(1e-5);
  }

  @Test
  void anExportOfConstrainedWeightsSurvivesAStepOfTraining() {
    MultiLayerNetwork network =
        network(
            InputType.feedForward(5),
            new DenseLayer.Builder().nOut(8).constrainWeights(new NonNegativeConstraint()).build(),
            output());
    DataSet set = new DataSet(random(40, 5), random(40, 2));
    network.fit(set);
    for (Group group : Group.values()) {
      MultiLayerNetwork export =
          Dl4j.multiLayerNetwork(
              Dl4j.open(network).group(group).run(Dl4j.samples(set.getFeatures())));
      assertThat(export.getLayer(0).conf().getLayer().getConstraints() != null)
          .isEqualTo(group == Group.PERMUTATION);
      export.fit(set);
      assertThat(distance(export.output(set.getFeatures()), network.output(set.getFeatures())))
          .isLessThan(0.02);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anIteratorsNormalizerIsAppliedOnceAndKept(boolean composite) throws IOException {
    MultiLayerNetwork network =
        network(InputType.feedForward(5), new DenseLayer.Builder().nOut(8).build(), output());
    DataSet raw = new DataSet(random(40, 5).mul(7).add(100), random(40, 2));
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fit(raw);
    DataSetIterator iterator = new ListDataSetIterator<>(raw.copy().asList(), 16);
    iterator.setPreProcessor(
        composite ? new CompositeDataSetPreProcessor(set -> {}, normalizer) : normalizer);
    Result result = Dl4j.open(network).report(false).run(Dl4j.samples(iterator));
    assertThat(result.taps().get(0).before())
        .isCloseTo(
            Dl4j.open(network, normalizer)
                .run(Dl4j.samples(raw.getFeatures()))
                .taps()
                .get(0)
                .before(),
            withinPercentage(1e-3));
    assertThat(result.notes().stream().anyMatch(note -> note.contains("other preprocessing")))
        .isEqualTo(composite);
    NormalizerStandardize kept =
        ModelSerializer.restoreNormalizerFromFile(result.save(folder).model().toFile());
    assertThat(kept.getMean()).isEqualTo(normalizer.getMean());
  }

  @Test
  void aVariationalAutoencoderAndASameDiffFileAreNamed() throws IOException {
    MultiLayerNetwork network =
        network(
            InputType.feedForward(5),
            new VariationalAutoencoder.Builder()
                .encoderLayerSizes(6)
                .decoderLayerSizes(6)
                .nOut(2)
                .build());
    assertThatThrownBy(() -> Dl4j.open(network).run())
        .hasMessageContaining("VariationalAutoencoder keeps its encoder");
    org.nd4j.autodiff.samediff.SameDiff graph = org.nd4j.autodiff.samediff.SameDiff.create();
    graph.placeHolder("x", DataType.FLOAT, -1, 5).mmul(graph.var("w", random(5, 2)));
    graph.save(folder.resolve("graph.fb").toFile(), false);
    assertThatThrownBy(() -> Descrambler.open(folder.resolve("graph.fb")))
        .hasMessageContaining("SameDiff");
  }
}
