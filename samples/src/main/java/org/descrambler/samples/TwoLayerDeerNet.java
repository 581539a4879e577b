package org.descrambler.samples;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.CurveFit;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.analysis.SingularVectors;
import org.descrambler.data.Npy;
import org.descrambler.dl4j.DescramblingHook;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/**
 * The paper's main experiment: Figure 2 is the pre tap's figures, and Figures 3 and 4 the post
 * tap's.
 */
@Command(name = "deernet", description = "Train the two-layer DEERNet, and draw Figures 2 to 4.")
final class TwoLayerDeerNet extends Experiment {
  private static final int LOW_CYCLES = 16;

  @Mixin private DeerNet recipe = new DeerNet();

  @Override
  void run() throws IOException {
    DeerNet.Trained trained = recipe.train(seed, 80);
    Result result =
        DescramblingHook.on(Dl4j.samples(trained.batches()))
            .choices(d -> d.tap(Side.PRE, Side.POST))
            .saveTo(out)
            .strict()
            .run(trained.network())
            .orElseThrow();
    OnnxCopy.write(trained.network(), out.resolve("deernet.onnx"));
    Npy.write(
        Tensor.of(
            Training.rows(trained.heldOut().getFeatures(), 0, 1000).data().asFloat(),
            1000,
            DeerTraces.POINTS),
        out.resolve("traces.npy"));
    record("held-out R2", trained.rSquared());

    TapResult first = result.tap("fc1", Side.PRE);
    record("roughness over trace", first.control().orElseThrow().trained());
    record("roughness over trace, control", first.control().orElseThrow().shuffled());
    record(
        "share of response up to 16 cycles",
        first,
        analysis -> power(analysis, 0, LOW_CYCLES) / power(analysis, 0, DeerTraces.POINTS / 2));
    record(
        "response at 0 over 1 to 6 cycles",
        first,
        analysis -> Math.sqrt(6 * power(analysis, 0, 0) / power(analysis, 1, 6)));
    record(
        "ridge exponent",
        first,
        analysis ->
            analysis.frequencyMap().ridge().map(FrequencyMap.Ridge::exponent).orElse(Double.NaN));

    TapResult second = result.tap("fc1", Side.POST);
    record("mean |cosine| between columns", second, analysis -> meanCosine(analysis.columnGram()));
    record("mean |cosine| between rows", second, analysis -> meanCosine(analysis.rowGram()));
    record(
        "input vectors, sinusoid R2",
        second,
        analysis ->
            meanFit(analysis.singularVectors().inputFits(), SingularVectors.Fits::sinusoid));
    record(
        "output vectors, Chebyshev R2",
        second,
        analysis ->
            meanFit(analysis.singularVectors().outputFits(), SingularVectors.Fits::chebyshev));
    record(
        "output vectors, sinusoid R2",
        second,
        analysis ->
            meanFit(analysis.singularVectors().outputFits(), SingularVectors.Fits::sinusoid));
  }

  private static double power(Analysis analysis, int from, int to) {
    return Arrays.stream(analysis.frequencyMap().inputResponse(), from, to + 1)
        .map(response -> response * response)
        .sum();
  }

  private static double meanCosine(DMatrixRMaj gram) {
    int n = gram.numRows;
    return IntStream.range(0, n * n)
        .filter(i -> i / n != i % n)
        .mapToDouble(
            i -> Math.abs(gram.get(i)) / Math.sqrt(gram.get(i / n, i / n) * gram.get(i % n, i % n)))
        .average()
        .orElseThrow();
  }

  private static double meanFit(
      List<SingularVectors.Fits> fits, Function<SingularVectors.Fits, CurveFit> family) {
    return fits.stream().map(family).mapToDouble(CurveFit::rSquared).average().orElseThrow();
  }
}
