package org.descrambler.samples;

import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.weights.WeightInit;
import org.descrambler.Criteria;
import org.descrambler.TapResult;
import org.descrambler.dl4j.DescramblingHook;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.spi.InputException;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.indexing.NDArrayIndex;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Section S6: a bias-free denoiser, descrambled for the largest diagonal norm. */
@Command(
    name = "acoustic",
    description = "Train a speech denoiser, and find its block period and its diagonal.")
final class AcousticFilter extends Experiment {
  @Parameters(paramLabel = "FOLDER", description = "A folder of WAV files with speech.")
  private Path folder = Path.of(".");

  @Option(names = "--blocks", description = "The most blocks to train on.")
  private int blocks = 100_000;

  @Option(names = "--width", description = "The neurons in each hidden layer.")
  private int width = 1024;

  @Option(names = "--epochs", description = "How long to train.")
  private int epochs = 3;

  @Override
  void run() throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      files =
          all.filter(file -> file.toString().toLowerCase(Locale.ROOT).endsWith(".wav"))
              .sorted()
              .collect(Collectors.toCollection(ArrayList::new));
    }
    if (files.size() < 2)
      throw new InputException(
          folder + " has fewer than two WAV files. Give a folder with some minutes of speech.");
    Collections.shuffle(files, new Random(seed));
    int split = Math.max(1, files.size() / 10);
    DataSet heldOut = Speech.blocks(files.subList(0, split), blocks / 10, -seed);
    DataSetIterator batches =
        Training.batches(
            Speech.blocks(files.subList(split, files.size()), blocks, seed), 128, seed);

    NeuralNetConfiguration.ListBuilder layers =
        new NeuralNetConfiguration.Builder()
            .seed(seed)
            .updater(Training.cosineAdam(3e-4, epochs))
            .weightInit(WeightInit.XAVIER)
            .list();
    for (int i = 1; i <= 2; i++)
      layers.layer(
          new DenseLayer.Builder()
              .name("fc" + i)
              .nOut(width)
              .hasBias(false)
              .activation(Activation.RELU)
              .build());
    layers.layer(
        new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
            .name("fc3")
            .nOut(Speech.BINS)
            .hasBias(false)
            .activation(Activation.IDENTITY)
            .build());
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            layers.setInputType(InputType.feedForward((long) Speech.BINS * Speech.FRAMES)).build());
    network.init();
    network.fit(batches, epochs);
    INDArray noisy =
        heldOut
            .getFeatures()
            .get(
                NDArrayIndex.all(),
                NDArrayIndex.interval(
                    (Speech.FRAMES - 1) * Speech.BINS, Speech.FRAMES * Speech.BINS));
    record(
        "held-out noise reduction in dB",
        10
            * Math.log10(
                noisy.squaredDistance(heldOut.getLabels())
                    / network.output(heldOut.getFeatures()).squaredDistance(heldOut.getLabels())));

    TapResult tap =
        DescramblingHook.on(Dl4j.samples(batches))
            .choices(d -> d.layer("fc1").criterion(Criteria.diagonalNorm()).maxIterations(300))
            .saveTo(out)
            .strict()
            .run(network)
            .orElseThrow()
            .taps()
            .get(0);
    record(
        "block period",
        tap,
        analysis ->
            analysis.blocks().period().stream().asDoubleStream().findFirst().orElse(Double.NaN));
    record(
        "autocorrelation at 129",
        tap,
        analysis -> analysis.blocks().autocorrelation()[Speech.BINS]);
    record("share on the diagonal", tap, analysis -> analysis.diagonals().share(0));
    record(
        "share on other blocks' diagonals",
        tap,
        analysis ->
            IntStream.range(1 - Speech.FRAMES, Speech.FRAMES)
                .map(block -> block * Speech.BINS)
                .filter(offset -> offset != 0 && offset > -width)
                .mapToDouble(analysis.diagonals()::share)
                .sum());
    record("gap to the bound", tap.gap().orElseThrow());
  }
}
