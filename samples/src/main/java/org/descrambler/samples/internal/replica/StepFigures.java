package org.descrambler.samples.internal.replica;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.report.Figures;
import org.descrambler.samples.internal.Sheet;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.nd4j.linalg.api.ndarray.INDArray;

/**
 * Draws one trace after each step of our replica's first pass, and its distribution pass by pass.
 */
final class StepFigures {
  private static final String TIME = "time (µs)";
  private static final String DISTANCE = "distance (nm)";
  private static final String SHARE = "probability";

  private final Path folder;
  private final List<String> files = new ArrayList<>();

  private StepFigures(Path folder) {
    this.folder = folder;
  }

  /** Takes a library, and the row of the trace to draw. */
  static void write(Refinement replica, Library library, int row, Path folder) throws IOException {
    List<Refinement.Steps> passes = new ArrayList<>();
    INDArray signal = library.signals().getRow(row, true).dup();
    replica.refine(signal, passes::add);
    Refinement.Steps first = passes.get(0);
    double[] trace = signal.toDoubleVector();
    double[] truth = library.distributions().getRow(row).toDoubleVector();
    double[] model =
        each(t -> first.background()[t] + first.modulation()[t] * first.formFactor()[t]);

    StepFigures figures = new StepFigures(folder);
    figures.draw(
        "Start: a linear map's guess, clipped",
        DISTANCE,
        SHARE,
        Map.of("guess", first.before(), "truth", truth));
    figures.draw(
        "1. Its form factor, by the kernel",
        TIME,
        "form factor",
        Map.of("form factor", first.formFactor()));
    figures.draw(
        "2. Background and depth, fitted to the trace",
        TIME,
        "signal",
        Map.of("trace", trace, "background", first.background(), "fit", model));
    figures.draw(
        "3. What is left, over the modulation",
        TIME,
        "form factor",
        Map.of("unexplained", first.unexplained()));
    figures.draw(
        "4. That inverted, added and clipped",
        DISTANCE,
        SHARE,
        Map.of("correction", first.correction(), "distribution", first.after(), "truth", truth));
    figures.draw(
        "After more passes",
        DISTANCE,
        SHARE,
        Map.of(
            "3 passes",
            passes.get(2).after(),
            "all " + passes.size(),
            passes.get(passes.size() - 1).after(),
            "truth",
            truth));
    Sheet.write(folder.resolve("replica-steps.png"), 2, figures.files);
  }

  private static double[] each(IntToDoubleFunction value) {
    return IntStream.range(0, DeerTraces.POINTS).mapToDouble(value).toArray();
  }

  private void draw(String title, String along, String quantity, Map<String, double[]> curves)
      throws IOException {
    String name = "step-" + files.size() + ".png";
    files.add(name);
    double[] axis =
        along.equals(TIME) ? DeerTraces.times() : DeerTraces.distances(DeerTraces.DURATION);
    // The truth comes first, so that it has one colour throughout.
    Map<String, double[]> sorted =
        new TreeMap<>(
            Comparator.comparing((String curve) -> !curve.equals("truth"))
                .thenComparing(Comparator.naturalOrder()));
    sorted.putAll(curves);
    Figures.lines(folder.resolve(name), title, along, quantity, axis, sorted);
  }
}
