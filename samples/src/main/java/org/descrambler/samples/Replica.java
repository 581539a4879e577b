package org.descrambler.samples;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.report.Figures;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Section S4: two filters and a pseudoinverse in place of the network. */
@Command(
    name = "replica",
    description = "Build the signal-processing replica, and compare it with the network.")
final class Replica extends Experiment {
  @Mixin private DeerNet recipe = new DeerNet();

  @Option(
      names = "--network",
      description =
          "The model.descrambled.zip of the deernet sample, in place of training a new one.")
  private @Nullable Path saved;

  @Parameters(paramLabel = "TRACE", description = "Measured traces: time in µs, then the signal.")
  private List<Path> measured = new ArrayList<>();

  @Override
  void run() throws IOException {
    List<MeasuredTrace> traces = measured.stream().map(MeasuredTrace::read).toList();
    MultiLayerNetwork network =
        saved != null
            ? ModelSerializer.restoreMultiLayerNetwork(saved.toFile())
            : recipe.train(seed, 80).network();
    FirFilter lowPass = FirFilter.design(32, 0.01, 0.3);
    FirFilter notch = FirFilter.design(256, 0.008, 0.001);
    double[] frequencies = IntStream.rangeClosed(0, 1000).mapToDouble(i -> i / 2000.0).toArray();
    Figures.lines(
        out.resolve("filters.png"),
        "The replica's filters",
        "frequency / Nyquist",
        "gain",
        frequencies,
        new TreeMap<>(
            Map.of(
                "low-pass, order 32",
                Arrays.stream(frequencies).map(lowPass::gain).toArray(),
                "notch, order 256",
                Arrays.stream(frequencies).map(notch::gain).toArray())));
    INDArray filters = lowPass.matrix(DeerTraces.POINTS).mmul(notch.matrix(DeerTraces.POINTS));
    DataSet library = DeerTraces.simulate(recipe.traces, seed);
    Pseudoinverse inverse =
        Pseudoinverse.fit(
            library.getFeatures().castTo(DataType.DOUBLE).mmul(filters),
            library.getLabels().castTo(DataType.DOUBLE));
    UnaryOperator<INDArray> replica =
        input ->
            Nd4j.createFromArray(
                Arrays.stream(
                        input
                            .castTo(DataType.DOUBLE)
                            .mmul(filters)
                            .mmul(inverse.map())
                            .toDoubleMatrix())
                    .map(row -> DeerTraces.scaled(row, 0, DeerTraces.PEAK))
                    .toArray(float[][]::new));

    DataSet heldOut = DeerTraces.simulate(DeerNet.HELD_OUT, -seed - 1);
    Map<String, INDArray> answers =
        new TreeMap<>(
            Map.of(
                "network",
                network.output(heldOut.getFeatures()),
                "replica",
                replica.apply(heldOut.getFeatures())));
    record("lambda", inverse.lambda());
    answers.forEach(
        (name, answer) -> {
          record(name + " R2", Training.rSquared(answer, heldOut.getLabels()));
          record(
              name + " RMS error",
              Math.sqrt(answer.squaredDistance(heldOut.getLabels()) / (double) answer.length()));
        });
    answers.put("truth", heldOut.getLabels());
    draw("held-out", DeerTraces.DURATION, answers);

    for (int i = 0; i < traces.size(); i++) {
      MeasuredTrace trace = traces.get(i);
      String name = measured.get(i).getFileName().toString().replaceFirst("\\.[^.]*$", "");
      INDArray input = Nd4j.createFromArray(new float[][] {trace.values()});
      Map<String, INDArray> found =
          new TreeMap<>(Map.of("network", network.output(input), "replica", replica.apply(input)));
      found.forEach(
          (method, answer) ->
              record(
                  name + ", " + method + "'s main distance in nm",
                  DeerTraces.distances(trace.duration())[answer.argMax(1).getInt(0)]));
      draw(name, trace.duration(), found);
    }
  }

  private void draw(String name, double duration, Map<String, INDArray> answers)
      throws IOException {
    Map<String, double[]> curves = new TreeMap<>();
    answers.forEach((method, answer) -> curves.put(method, answer.getRow(0).toDoubleVector()));
    Figures.lines(
        out.resolve(name + ".png"),
        "Distance distribution, " + name,
        "distance (nm)",
        "probability density (scaled)",
        DeerTraces.distances(duration),
        curves);
  }
}
