package org.descrambler.samples.internal.replica;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.Descrambler;
import org.descrambler.report.Figures;
import org.descrambler.samples.internal.Experiment;
import org.descrambler.samples.internal.Sheet;
import org.descrambler.samples.internal.Training;
import org.descrambler.samples.internal.deer.DeerNet;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Section S4: the paper's filters and pseudoinverse in place of the network; and our own {@link
 * Refinement}.
 */
@Command(
    name = "replica",
    description = "Build the signal-processing replicas, and compare them with the network.")
public final class Replica extends Experiment {
  private static final String NETWORK = "network";
  private static final String PAPERS = "replica";
  private static final String OURS = "our replica";

  @Mixin private DeerNet recipe = new DeerNet();

  @Option(
      names = "--network",
      description =
          "The model.descrambled.zip of the deernet sample, in place of training a new one.")
  private @Nullable Path saved;

  @Parameters(
      paramLabel = "TRACE",
      showDefaultValue = Visibility.NEVER,
      description = "Measured traces: time in µs, then the signal.")
  private List<Path> measured = new ArrayList<>();

  private final FirFilter lowPass = FirFilter.design(32, 0.01, 0.3);
  private final FirFilter notch = FirFilter.design(256, 0.008, 0.001);
  private List<MeasuredTrace> traces = List.of();
  private @Nullable MultiLayerNetwork given;

  @Override
  protected void read() throws IOException {
    traces = measured.stream().map(MeasuredTrace::read).toList();
    if (traces.stream().map(MeasuredTrace::name).distinct().count() < traces.size())
      throw new InputException(
          "Two traces have the same name, and so would their results. Rename one.");
    if (saved == null) return;
    List<DenseLayer> layers = Descrambler.open(saved).network().layers();
    boolean fits =
        !layers.isEmpty()
            && layers.get(0).inputs() == DeerTraces.POINTS
            && layers.get(layers.size() - 1).outputs() == DeerTraces.POINTS;
    if (!fits || !saved.toString().endsWith(".zip"))
      throw new InputException(
          saved
              + " is no DL4J DEERNet. Give the model.descrambled.zip that the deernet sample writes.");
    given = ModelSerializer.restoreMultiLayerNetwork(saved.toFile());
  }

  @Override
  protected void run() throws IOException {
    MultiLayerNetwork network = given != null ? given : recipe.train(seed, 80).network();
    Library library = Library.simulate(recipe.traces, seed);
    Library heldOut = Library.simulate(DeerNet.HELD_OUT, DeerNet.heldOutSeed(seed));
    INDArray smoothing = lowPass.matrix(DeerTraces.POINTS);
    INDArray filters = smoothing.mmul(notch.matrix(DeerTraces.POINTS));
    Chain papers = Chain.fit(x -> x.mmul(filters), library);
    Refinement ours = Refinement.fit(library);
    Map<String, UnaryOperator<INDArray>> methods = new TreeMap<>();
    methods.put(NETWORK, x -> network.output(x.castTo(DataType.FLOAT)));
    methods.put(PAPERS, papers::apply);
    methods.put(OURS, ours::apply);

    numbers.record("lambda", papers.inverse().lambda());
    INDArray truth = Chain.scaledToPeak(heldOut.distributions());
    Map<String, INDArray> answers = answers(methods, heldOut.signals());
    double networkScore =
        Training.rSquared(network.output(heldOut.signals().castTo(DataType.FLOAT)), truth);
    answers.forEach(
        (name, answer) -> {
          score(name, answer, truth);
          if (!name.equals(NETWORK))
            numbers.record(
                name + " R2 over the network's", Training.rSquared(answer, truth) / networkScore);
        });

    double[] gains =
        errors(requireNonNull(answers.get(PAPERS)), truth)
            .sub(errors(requireNonNull(answers.get(OURS)), truth))
            .toDoubleVector();
    numbers.record(
        "share of traces on which our replica is closer than the paper's",
        (double) Arrays.stream(gains).filter(gain -> gain > 0).count() / gains.length);
    List<Integer> byGain =
        IntStream.range(0, gains.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> gains[i]))
            .toList();

    // Each of these differs from a replica in one step, and so shows what that step is worth.
    score("no filters", Chain.fit(x -> x, library).apply(heldOut.signals()), truth);
    score(
        "fitted to form factors",
        Chain.fitToFormFactors(papers.steps(), library).apply(heldOut.signals()),
        truth);
    for (int passes : new int[] {0, 1, 3})
      score(
          OURS + " after " + passes + " passes",
          ours.first(passes).apply(heldOut.signals()),
          truth);
    Pseudoinverse informed =
        Pseudoinverse.fit(library.withoutTrueBackground().mmul(smoothing), library.distributions());
    score(
        "true background",
        new Chain(x -> x.mmul(smoothing), informed).apply(heldOut.withoutTrueBackground()),
        truth);

    answers.put("truth", truth);
    answers.replaceAll((name, answer) -> answer.getRow(byGain.get(gains.length / 2), true));
    draw("held-out", DeerTraces.DURATION, answers);
    drawFilters();
    // On the median trace the first guess is too good for the steps to show.
    StepFigures.write(ours, heldOut, byGain.get(gains.length * 9 / 10), out);
    Sheet.write(out.resolve("replica.png"), 2, List.of("filters.png", "held-out.png"));
    for (MeasuredTrace trace : traces) compare(methods, trace);
  }

  private static Map<String, INDArray> answers(
      Map<String, UnaryOperator<INDArray>> methods, INDArray input) {
    Map<String, INDArray> answers = new TreeMap<>();
    methods.forEach((name, method) -> answers.put(name, method.apply(input)));
    return answers;
  }

  private static INDArray errors(INDArray answers, INDArray truth) {
    return answers.sub(truth).norm2(1);
  }

  private void score(String name, INDArray answer, INDArray truth) {
    numbers.record(name + " R2", Training.rSquared(answer, truth));
    numbers.record(
        name + " RMS error", Math.sqrt(answer.squaredDistance(truth) / (double) answer.length()));
  }

  private void compare(Map<String, UnaryOperator<INDArray>> methods, MeasuredTrace trace)
      throws IOException {
    Map<String, INDArray> found =
        answers(methods, Nd4j.createFromArray(new float[][] {trace.values()}));
    double[] distances = DeerTraces.distances(trace.duration());
    found.forEach(
        (method, answer) ->
            numbers.record(
                trace.name() + ", " + method + "'s main distance in nm",
                distances[answer.argMax(1).getInt(0)]));
    draw("trace-" + trace.name(), trace.duration(), found);
  }

  private void drawFilters() throws IOException {
    double[] frequencies = IntStream.rangeClosed(0, 1000).mapToDouble(i -> i / 2000.0).toArray();
    Map<String, double[]> gains = new TreeMap<>();
    gains.put("low-pass, order 32", Arrays.stream(frequencies).map(lowPass::gain).toArray());
    gains.put("notch, order 256", Arrays.stream(frequencies).map(notch::gain).toArray());
    Path file = out.resolve("filters.png");
    Figures.lines(
        file,
        "The filters of the paper's replica",
        "frequency / Nyquist",
        "gain",
        frequencies,
        gains);
  }

  private void draw(String name, double duration, Map<String, INDArray> answers)
      throws IOException {
    Map<String, double[]> curves = new TreeMap<>();
    answers.forEach(
        (method, answer) ->
            curves.put(
                method.equals(PAPERS) ? "the paper's replica" : method,
                answer.getRow(0).toDoubleVector()));
    Figures.lines(
        out.resolve(name + ".png"),
        "Distance distribution, " + name,
        "distance (nm)",
        "probability density (scaled)",
        DeerTraces.distances(duration),
        curves);
  }
}
