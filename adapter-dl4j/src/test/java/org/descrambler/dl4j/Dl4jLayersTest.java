package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.deeplearning4j.datasets.iterator.utilty.ListDataSetIterator;
import org.deeplearning4j.datasets.iterator.utilty.SingletonMultiDataSetIterator;
import org.deeplearning4j.nn.conf.MultiLayerConfiguration;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.graph.ElementWiseVertex;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.ActivationLayer;
import org.deeplearning4j.nn.conf.layers.BatchNormalization;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.DropoutLayer;
import org.deeplearning4j.nn.conf.layers.LSTM;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.conf.layers.SubsamplingLayer;
import org.deeplearning4j.nn.conf.layers.misc.FrozenLayerWithBackprop;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.Descrambler;
import org.descrambler.Group;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.descrambler.support.Archives;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.MultiDataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.NDArrayIndex;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.lossfunctions.LossFunctions;

class Dl4jLayersTest {
  @TempDir Path folder;

  private static NeuralNetConfiguration.Builder base() {
    return new NeuralNetConfiguration.Builder()
        .seed(1)
        .activation(Activation.TANH)
        .updater(new Adam(0.05))
        .l2(1e-3);
  }

  private static MultiLayerNetwork init(MultiLayerConfiguration configuration) {
    MultiLayerNetwork network = new MultiLayerNetwork(configuration);
    network.init();
    return network;
  }

  private static DenseLayer dense(int width) {
    return new DenseLayer.Builder().nOut(width).build();
  }

  private static OutputLayer output() {
    return new OutputLayer.Builder(LossFunctions.LossFunction.MSE).nOut(2).build();
  }

  private static double distance(INDArray a, INDArray b) {
    return a.sub(b).amaxNumber().doubleValue();
  }

  @Test
  void handlesConvolutionBatchNormLayerNormDropoutAndFrozenLayers() {
    MultiLayerNetwork network =
        init(
            base()
                .list()
                .layer(new ConvolutionLayer.Builder(3, 3).nOut(2).build())
                .layer(new SubsamplingLayer.Builder().kernelSize(2, 2).stride(2, 2).build())
                .layer(dense(8))
                .layer(new BatchNormalization())
                .layer(new ActivationLayer(Activation.RELU))
                .layer(new DropoutLayer(0.8))
                .layer(new DenseLayer.Builder().nOut(7).hasLayerNorm(true).dropOut(0.9).build())
                .layer(new FrozenLayerWithBackprop(dense(6)))
                .layer(output())
                .setInputType(InputType.convolutional(8, 10, 1))
                .build());
    INDArray x = Nd4j.randn(40, 1, 8, 10);
    for (int i = 0; i < 5; i++) network.fit(x, Nd4j.randn(40, 2));
    assertThat(Dl4j.open(network).network().inputs().get(0).typicalShape())
        .containsExactly(1L, 8L, 10L);
    for (Descrambler way :
        List.of(
            Dl4j.open(network).tap(Side.PRE, Side.POST),
            Dl4j.open(network).group(Group.PERMUTATION))) {
      Result result = way.run(Dl4j.samples(x));
      assertThat(result.skipped()).isEmpty();
      assertThat(distance(Dl4j.multiLayerNetwork(result).output(x), network.output(x)))
          .isLessThan(1e-5);
    }
  }

  @Test
  void leavesOutMaskedStepsAndShiftsPreprocessors() {
    MultiLayerNetwork network =
        init(
            base()
                .list()
                .layer(new LSTM.Builder().nOut(8).build())
                .layer(dense(6))
                .layer(dense(4))
                .layer(new RnnOutputLayer.Builder(LossFunctions.LossFunction.MSE).nOut(2).build())
                .setInputType(InputType.recurrent(3))
                .build());
    INDArray x = Nd4j.randn(20, 3, 7);
    INDArray mask = Nd4j.ones(20, 7);
    mask.get(NDArrayIndex.all(), NDArrayIndex.interval(4, 7)).assign(0);
    Result masked =
        Dl4j.open(network)
            .run(
                Dl4j.samples(
                    new ListDataSetIterator<>(
                        new DataSet(x, Nd4j.zeros(20, 2, 7), mask, mask).asList(), 8)));
    Result cut =
        Dl4j.open(network)
            .run(
                Dl4j.samples(
                    x.get(NDArrayIndex.all(), NDArrayIndex.all(), NDArrayIndex.interval(0, 4))));
    assertThat(masked.taps().get(0).signals()).isEqualTo(80);
    assertThat(masked.taps().get(1).after())
        .isCloseTo(cut.taps().get(1).after(), withinPercentage(1e-3));
    assertThat(distance(Dl4j.multiLayerNetwork(masked).output(x), network.output(x)))
        .isLessThan(1e-5);
  }

  @Test
  void handlesVerticesWithSeveralInputsAndOutputs() {
    ComputationGraph graph =
        new ComputationGraph(
            base()
                .graphBuilder()
                .addInputs("a", "b")
                .setInputTypes(InputType.feedForward(3), InputType.feedForward(4))
                .addLayer("left", dense(6), "a")
                .addLayer("right", dense(6), "b")
                .addVertex("sum", new ElementWiseVertex(ElementWiseVertex.Op.Add), "left", "right")
                .addLayer("trunk", dense(5), "sum", "left")
                .addLayer("one", output(), "trunk")
                .addLayer("two", output(), "trunk")
                .setOutputs("one", "two")
                .build());
    graph.init();
    INDArray[] x = {Nd4j.randn(30, 3), Nd4j.randn(30, 4)};
    MultiDataSet set = new MultiDataSet(x, new INDArray[] {Nd4j.zeros(30, 2), Nd4j.zeros(30, 2)});
    Result result =
        Dl4j.open(graph)
            .tap(Side.PRE, Side.POST)
            .run(Dl4j.samples(new SingletonMultiDataSetIterator(set)));
    assertThat(result.tap("trunk", Side.POST).weights().numRows).isEqualTo(4);
    assertThat(distance(Dl4j.computationGraph(result).output(x)[1], graph.output(x)[1]))
        .isLessThan(1e-5);
  }

  @Test
  void appliesANormalizerOnceAndCarriesItIntoTheExport() throws IOException {
    MultiLayerNetwork network = Dl4jFixture.network(Mlp.random(1, "tanh", 4, 6, 2), false);
    DataSet raw = new DataSet(Nd4j.randn(50, 4).muli(20).addi(100), Nd4j.zeros(50, 2));
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fit(raw);
    DataSet scaled = raw.copy();
    normalizer.transform(scaled);
    double expected =
        Dl4j.open(network).run(Dl4j.samples(scaled.getFeatures())).taps().get(0).after();
    ModelSerializer.addNormalizerToModel(
        Dl4jFixture.write(network, folder.resolve("m.zip")).toFile(), normalizer);
    assertThat(
            Descrambler.open(folder.resolve("m.zip"))
                .run(Dl4j.samples(raw.getFeatures()))
                .taps()
                .get(0)
                .after())
        .isCloseTo(expected, withinPercentage(1e-3));
    DataSetIterator iterator = new ListDataSetIterator<>(raw.asList(), 16);
    iterator.setPreProcessor(normalizer);
    assertThat(
            Dl4j.descramble(network, iterator, folder.resolve("out"))
                .orElseThrow()
                .taps()
                .get(0)
                .after())
        .isCloseTo(expected, withinPercentage(1e-3));
    NormalizerStandardize carried =
        ModelSerializer.restoreNormalizerFromFile(
            folder.resolve("out/model.descrambled.zip").toFile());
    assertThat(carried.getMean()).isEqualTo(normalizer.getMean());
  }

  @Test
  void anExportTrainsFurtherWithItsMapsFixed() {
    MultiLayerNetwork network =
        init(
            base()
                .list()
                .layer(dense(6))
                .layer(dense(5))
                .layer(output())
                .setInputType(InputType.feedForward(4))
                .build());
    MultiLayerNetwork export =
        Dl4j.multiLayerNetwork(Dl4j.open(network).layer(1).layer(2).tap(Side.PRE, Side.POST).run());
    Map<String, INDArray> before = new HashMap<>();
    export.getLayerNames().forEach(name -> before.put(name, export.getLayer(name).params().dup()));
    for (int i = 0; i < 5; i++) export.fit(Nd4j.randn(16, 4), Nd4j.randn(16, 2));
    assertThat(before)
        .hasSize(7)
        .allSatisfy(
            (name, old) ->
                assertThat(distance(export.getLayer(name).params(), old) == 0)
                    .as(name)
                    .isEqualTo(name.endsWith("rotate")));
  }

  @Test
  void anExportRestoresInAJvmWithoutOurClasses() throws Exception {
    MultiLayerNetwork network = Dl4jFixture.network(Mlp.random(1, "tanh", 4, 6, 2), false);
    Path export = Dl4j.open(network).report(false).layer(1).layer(2).run().save(folder).model();
    Path program =
        Files.writeString(
            folder.resolve("Plain.java"),
            """
        class Plain {
          public static void main(String[] a) throws Exception {
            var network = org.deeplearning4j.util.ModelSerializer.restoreMultiLayerNetwork(a[0]);
            System.out.print(network.output(org.nd4j.linalg.factory.Nd4j.ones(1, 4)).getDouble(0));
          }
        }""");
    Path root = Path.of("..").toAbsolutePath().normalize();
    String jars =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(
                entry ->
                    entry.endsWith(".jar")
                        && !Path.of(entry).getParent().endsWith("target")
                        && !root.relativize(Path.of(entry))
                            .toString()
                            .matches(".*org.descrambler.*"))
            .collect(Collectors.joining(File.pathSeparator));
    Process jvm =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                jars,
                program.toString(),
                export.toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    assertThat(
            Double.parseDouble(
                new String(jvm.getInputStream().readAllBytes(), StandardCharsets.UTF_8)))
        .isCloseTo(network.output(Nd4j.ones(1, 4)).getDouble(0), within(1e-5));
  }

  @Test
  void namesAnUnknownCustomLayer() throws IOException {
    Path file = Dl4jFixture.write(Mlp.random(1, "tanh", 4, 6, 2), folder.resolve("m.zip"));
    Map<String, byte[]> entries = Archives.read(file);
    entries.compute(
        "configuration.json",
        (name, json) ->
            new String(json, StandardCharsets.UTF_8)
                .replace(DenseLayer.class.getName(), "lab.MagicLayer")
                .getBytes(StandardCharsets.UTF_8));
    Archives.write(entries, Files.newOutputStream(file));
    assertThatThrownBy(() -> Descrambler.open(file))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("lab.MagicLayer", "to the class path");
  }

  @Test
  void runsOnTheOpenBlasThatNd4jBrings() {
    assertThat(org.bytedeco.openblas.global.openblas.OPENBLAS_VERSION).contains("0.3.19");
    assertThat(Backends.choice().fallback()).isNull();
  }
}
