package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.deeplearning4j.datasets.iterator.ExistingDataSetIterator;
import org.deeplearning4j.datasets.iterator.utilty.ListDataSetIterator;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.ConvolutionLayer;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.GlobalPoolingLayer;
import org.deeplearning4j.nn.conf.layers.LossLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.conf.layers.PoolingType;
import org.deeplearning4j.nn.conf.layers.RnnOutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Equation;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Shared;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;

class ExplainTest {
  private static INDArray array(DMatrixRMaj values, long... shape) {
    return Nd4j.createFromArray(values.data).reshape(shape);
  }

  @Test
  void oneLineExplainsANetworkAndTheIteratorsLabelsAreItsTargets(@TempDir Path folder) {
    Mlp mlp = Mlp.random(1, "tanh", 5, 8, 3);
    DMatrixRMaj x = Mlp.gaussian(90, 5, 1, 1);
    DMatrixRMaj labels = Matrices.of(90, 3, (i, j) -> i % 3 == j ? 1 : 0);
    DataSetIterator data =
        new ListDataSetIterator<>(new DataSet(array(x, 90, 5), array(labels, 90, 3)).asList(), 32);
    MultiLayerNetwork network = Dl4jFixture.network(mlp, true);
    assertThat(Dl4j.explain(network, data, folder).orElseThrow().taps().get(0).after())
        .isCloseTo(
            ToyFormat.open(mlp).explain(Mlp.samples(x)).taps().get(0).after(), within(1e-10));
    assertThat(folder.resolve("1-fc1-pre/picture.png")).exists();
    Criterion toTarget = Criteria.match().with("to", "target");
    assertThat(Dl4j.open(network).criterion(toTarget).run(Dl4j.samples(data)).taps().get(0).after())
        .isCloseTo(
            ToyFormat.open(mlp)
                .criterion(toTarget)
                .run(Samples.withTargets(Mlp.samples(x), Matrices.tensor(labels)))
                .taps()
                .get(0)
                .after(),
            within(1e-10));
  }

  @Test
  void aDataSetsColumnNamesNameTheInputs() {
    Mlp mlp = Mlp.random(1, "tanh", 3, 8, 1);
    DMatrixRMaj x = Mlp.gaussian(300, 3, 1, 1);
    DataSet set = new DataSet(array(x, 300, 3), array(mlp.output(x), 300, 1));
    set.setColumnNames(List.of("load", "span", "depth"));
    set.setLabelNames(List.of("sag"));
    Descrambler model = Dl4j.open(Dl4jFixture.network(mlp, true));
    for (SampleSource samples :
        List.of(Dl4j.samples(set), Dl4j.samples(new ExistingDataSetIterator(List.of(set))))) {
      Result result = model.explain(samples);
      assertThat(result.uses().orElseThrow().inputs()).containsExactly("load", "span", "depth");
      assertThat(result.task().orElseThrow().samples()).isEqualTo(300);
    }
    assertThat(model.explain(Dl4j.samples(set)).uses().orElseThrow().quantity()).isEqualTo("sag");
  }

  @Test
  void theHookCanAskForTheEquations(@TempDir Path folder) {
    Mlp mlp = Mlp.random(1, "linear", 2, 3, 1);
    DMatrixRMaj x = Mlp.gaussian(90, 2, 1, 1);
    MultiLayerNetwork network = Dl4jFixture.network(mlp, true);
    DescramblingHook hook = DescramblingHook.on(Mlp.samples(x)).strict().saveTo(folder);

    Equation equation =
        hook.choices(d -> d.effort(1))
            .run(network)
            .orElseThrow()
            .equations()
            .orElseThrow()
            .all()
            .get(0);

    List<Equation.Symbol> symbols = equation.symbols();
    assertThat(equation.evaluate(Map.of(symbols.get(0).column(), 0.5, symbols.get(1).column(), -2)))
        .isCloseTo(
            network.output(Nd4j.createFromArray(new double[][] {{0.5, -2}})).getDouble(0),
            within(1e-3));
    assertThat(folder.resolve("Equation.java")).exists();
    assertThat(hook.run(network).orElseThrow().equations()).isEmpty();
    assertThat(folder.resolve("Equation.java")).doesNotExist();
  }

  @Test
  void theHookExplainsANetworkWithoutADenseLayer(@TempDir Path folder) {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .dataType(DataType.DOUBLE)
                .list()
                .layer(
                    new ConvolutionLayer.Builder(6, 6)
                        .nOut(1)
                        .activation(Activation.IDENTITY)
                        .build())
                .layer(new GlobalPoolingLayer.Builder(PoolingType.SUM).build())
                .layer(
                    new LossLayer.Builder(LossFunctions.LossFunction.MSE)
                        .activation(Activation.IDENTITY)
                        .build())
                .setInputType(InputType.convolutional(6, 6, 1))
                .build());
    network.init();
    Result result =
        DescramblingHook.on(Dl4j.samples(array(Mlp.gaussian(50, 36, 1, 1), 50, 1, 6, 6)))
            .choices(Descrambler::explaining)
            .saveTo(folder)
            .strict()
            .run(network)
            .orElseThrow();
    assertThat(result.uses().orElseThrow().response().data)
        .containsExactly(network.getParam("0_W").dup('c').data().asDouble(), within(1e-9));
    assertThat(result.undescrambled().orElseThrow()).contains("no dense layer");
    assertThat(folder.resolve("report.html")).content().contains("No model was written");
  }

  /**
   * DL4J stacks the steps time first, and the masked ones are dropped; the same steps as a table
   * must agree.
   */
  @ParameterizedTest
  @CsvSource({"output,false", "output,true", "target,false", "target,true"})
  void eachStepOfASequenceMeetsItsOwnReference(String to, boolean masked) {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .dataType(DataType.DOUBLE)
                .list()
                .layer(new DenseLayer.Builder().nOut(6).activation(Activation.TANH).build())
                .layer(
                    new RnnOutputLayer.Builder(LossFunctions.LossFunction.MSE)
                        .nOut(2)
                        .activation(Activation.IDENTITY)
                        .build())
                .setInputType(InputType.recurrent(3))
                .build());
    network.init();
    INDArray x = array(Mlp.gaussian(20, 15, 1, 1), 20, 3, 5);
    INDArray y = array(Mlp.gaussian(20, 10, 1, 2), 20, 2, 5);
    DMatrixRMaj flags = Matrices.of(20, 5, (i, t) -> !masked || t <= (i + 1) % 5 ? 1 : 0);
    INDArray mask = masked ? array(flags, 20, 5) : null;
    int[] kept = IntStream.range(0, 100).filter(i -> flags.get(i) == 1).toArray();
    Function<INDArray, DMatrixRMaj> steps =
        all ->
            Matrices.of(
                kept.length,
                (int) all.size(1),
                (i, j) -> all.getDouble(kept[i] / 5, j, kept[i] % 5));
    IntFunction<DMatrixRMaj> weights =
        layer ->
            new DMatrixRMaj(network.getLayer(layer).getParam("W").transpose().toDoubleMatrix());
    Mlp table =
        new Mlp(
            List.of(
                new Mlp.Layer("a", weights.apply(0), null, "tanh"),
                new Mlp.Layer("b", weights.apply(1), null, "linear")));
    Criterion match = Criteria.match().with("to", to);
    TapResult expected =
        ToyFormat.open(table)
            .criterion(match)
            .run(Samples.withTargets(Mlp.samples(steps.apply(x)), Matrices.tensor(steps.apply(y))))
            .taps()
            .get(0);
    DataSetIterator data = new ListDataSetIterator<>(new DataSet(x, y, mask, mask).asList(), 8);
    TapResult actual = Dl4j.open(network).criterion(match).run(Dl4j.samples(data)).taps().get(0);
    assertThat(actual.before()).isCloseTo(expected.before(), within(1e-9));
    assertThat(actual.after()).isCloseTo(expected.after(), within(1e-9));
  }

  @Test
  void noiseEntersAfterTheNormalizerAndLabelsKeepTheirOwnUnits() {
    Mlp mlp = Mlp.random(1, "tanh", 5, 8, 3);
    DMatrixRMaj raw = Mlp.gaussian(200, 5, 30, 1);
    CommonOps_DDRM.add(raw, 5000);
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fitLabel(true);
    normalizer.fit(
        new DataSet(array(raw, 200, 5), array(Mlp.gaussian(200, 3, 40, 2), 200, 3).add(900)));
    MultiLayerNetwork network = Dl4jFixture.network(mlp, true);
    Shared.assertNoiseEntersAfterTheNormaliser(Dl4j.open(network, normalizer));
    INDArray features = array(raw, 200, 5);
    normalizer.transform(features);
    INDArray labels = network.output(features);
    normalizer.revertLabels(labels);
    DataSetIterator data =
        new ListDataSetIterator<>(new DataSet(array(raw, 200, 5), labels).asList(), 64);
    assertThat(
            Dl4j.open(network, normalizer)
                .run(Dl4j.samples(data))
                .task()
                .orElseThrow()
                .rSquared()
                .orElseThrow())
        .isCloseTo(1, within(1e-9));
  }

  @Test
  void whatIsRemovedAheadOfALayerNormalisationIsReplacedAheadOfIt() {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .dataType(DataType.DOUBLE)
                .list()
                .layer(
                    new DenseLayer.Builder()
                        .nOut(6)
                        .hasLayerNorm(true)
                        .biasInit(0.3)
                        .activation(Activation.TANH)
                        .build())
                .layer(
                    new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
                        .nOut(2)
                        .activation(Activation.IDENTITY)
                        .build())
                .setInputType(InputType.feedForward(3))
                .build());
    network.init();
    INDArray x = array(Mlp.gaussian(100, 3, 1, 1), 100, 3).add(1);
    TapResult tap = Dl4j.open(network).run(Dl4j.samples(x)).taps().get(0);
    INDArray frozen = x.dup();
    frozen.getColumn(2).assign(x.getColumn(2).meanNumber());
    INDArray y = network.output(x);
    double expected =
        1
            - network.output(frozen).squaredDistance(y)
                / y.subRowVector(y.mean(0)).squaredDistance(y.mul(0));
    assertThat(tap.fidelityWith(Mlp.times(tap.rawWeights(), CommonOps_DDRM.diag(1, 1, 0))))
        .isCloseTo(expected, within(1e-6));
  }

  @Test
  void theHookGivesTheResponseInRawUnitsThoughItsIteratorScalesTheSamples() {
    Mlp mlp = Mlp.random(1, "linear", 5, 8, 2);
    DMatrixRMaj raw =
        Matrices.combine(1, Mlp.gaussian(200, 5, 30, 1), 1, Matrices.of(200, 5, (i, j) -> 500));
    DataSet set = new DataSet(array(raw, 200, 5), array(Mlp.gaussian(200, 2, 40, 2), 200, 2));
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fitLabel(true);
    normalizer.fit(set);
    DataSetIterator data = new ListDataSetIterator<>(set.asList(), 50);
    data.setPreProcessor(normalizer);
    Result result =
        DescramblingHook.on(Dl4j.samples(data))
            .choices(Descrambler::explaining)
            .strict()
            .run(Dl4jFixture.network(mlp, true))
            .orElseThrow();
    DMatrixRMaj scaled = Mlp.times(mlp.layers().get(1).weights(), mlp.layers().get(0).weights());
    DMatrixRMaj expected =
        Matrices.of(
            2,
            5,
            (i, j) ->
                normalizer.getLabelStd().getDouble(i)
                    * scaled.get(i, j)
                    / normalizer.getStd().getDouble(j));
    assertThat(result.uses().orElseThrow().response().data)
        .containsExactly(expected.data, within(1e-5));
  }
}
