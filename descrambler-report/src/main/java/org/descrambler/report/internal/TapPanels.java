package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.descrambler.TapResult;
import org.descrambler.Validation;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Blocks;
import org.descrambler.analysis.CurveFit;
import org.descrambler.analysis.Finding;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.analysis.SingularVectors;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;

/** The figures of one tap. */
final class TapPanels {
  private static final int VECTORS = 4;

  private final TapResult tap;
  private final String columns;
  private final String rows;
  private final Map<String, Analysis> variants = new LinkedHashMap<>();
  private final List<Panel> panels = new ArrayList<>();

  private TapPanels(TapResult tap) {
    this.tap = tap;
    columns = columns(tap);
    rows = rows(tap);
    variants.put("raw", tap.rawAnalysis());
    variants.put(Panel.MAIN, tap.analysis());
    tap.controlAnalysis().ifPresent(control -> variants.put("control", control));
  }

  static String columns(TapResult tap) {
    return tap.tap().side() == Side.PRE ? "input" : "neuron";
  }

  static String rows(TapResult tap) {
    return tap.tap().side() == Side.PRE ? "neuron" : "output of the next layer";
  }

  static List<Panel> of(TapResult tap) {
    TapPanels all = new TapPanels(tap);
    all.weights();
    all.frequencies();
    all.singularVectors();
    all.blocksAndDiagonals();
    tap.validation()
        .map(Validation::stability)
        .filter(cosines -> cosines.length > 0)
        .ifPresent(
            cosines ->
                all.panels.add(
                    Panel.single(
                        "stability",
                        "Each component, found from one half of the samples and from the other. Those below 0.9 are not settled by the data.",
                        new LinePlot(
                            "Stability between halves",
                            "component, strongest first",
                            "|cosine|",
                            false,
                            List.of(
                                Series.indexed("", 1, cosines, 0, false),
                                new Series(
                                    "0.9",
                                    new double[] {1, cosines.length},
                                    new double[] {0.9, 0.9},
                                    Palette.GREY,
                                    true))))));
    tap.bothSides().ifPresent(all::bothSides);
    return all.panels;
  }

  private void each(
      String id,
      String title,
      String caption,
      boolean together,
      BiFunction<String, Analysis, Figure> figure) {
    Map<String, Figure> figures = new LinkedHashMap<>();
    variants.forEach(
        (name, analysis) -> figures.put(name, figure.apply(title + ", " + name, analysis)));
    panels.add(new Panel(id, caption, together, figures));
  }

  /** One curve of the descrambled layer, with the control's over it. */
  private List<Series> withControl(int first, Function<Analysis, double[]> curve) {
    List<Series> series = new ArrayList<>();
    tap.controlAnalysis()
        .ifPresent(
            control ->
                series.add(
                    Series.indexed("control", first, curve.apply(control), Palette.GREY, false)));
    series.add(Series.indexed("descrambled", first, curve.apply(tap.analysis()), 0, false));
    return series;
  }

  private void weights() {
    each(
        "weights",
        tap.tap().side() == Side.PRE ? "Weights" : "Next layer's weights",
        "The control is the same layer with its weights shuffled, and then descrambled. What it shows too does not come from training.",
        true,
        (title, analysis) -> Heatmap.signed(title, columns, rows, analysis.weights(), "weight"));
    int[] band = tap.analysis().frequencyMap().band();
    each(
        "spectrum-zoom",
        "Spectrum, central band",
        "The middle of the 2-D spectrum: which input frequency goes to which output frequency. Where a power law fits the ridge, it is drawn.",
        true,
        (title, analysis) ->
            spectrum(
                title,
                analysis.frequencyMap().spectrum(band[0], band[1]),
                ridge(analysis, band[1])));
    if (tap.signals() == 0) return;
    Map<String, Figure> examples = new LinkedHashMap<>();
    examples.put("raw", signals("Example signals, raw", tap.rawExamples()));
    examples.put(Panel.MAIN, signals("Example signals, descrambled", tap.examples()));
    panels.add(
        new Panel(
            "signals", "The first samples' signals across the layer, s and P s.", true, examples));
  }

  private static Figure signals(String title, DMatrixRMaj signals) {
    return new LinePlot(
        title,
        "neuron",
        "signal",
        false,
        IntStream.range(0, signals.numRows)
            .mapToObj(i -> Series.indexed("", 0, Matrices.row(signals, i), i, false))
            .toList());
  }

  private static List<Series> ridge(Analysis analysis, int inputs) {
    return analysis.findings().stream()
        .filter(finding -> finding.kind() == Finding.Kind.RIDGE)
        .flatMap(finding -> analysis.frequencyMap().ridge().stream())
        .map(
            ridge -> {
              double[] x =
                  IntStream.rangeClosed(1, 60).mapToDouble(i -> inputs * i / 60.0).toArray();
              return new Series(
                  "power law, exponent " + Html.number(ridge.exponent()),
                  x,
                  Arrays.stream(x)
                      .map(k -> ridge.scale() * Math.pow(k, ridge.exponent()))
                      .toArray(),
                  1,
                  true);
            })
        .toList();
  }

  private static Figure spectrum(String title, DMatrixRMaj values, List<Series> overlays) {
    return new Heatmap(
        title,
        new Axis("input frequency (cycles)", -values.numCols / 2.0, values.numCols / 2.0),
        new Axis("output frequency (cycles)", values.numRows / 2.0, -values.numRows / 2.0),
        values,
        "magnitude",
        false,
        overlays);
  }

  private void frequencies() {
    each(
        "spectrum",
        "2-D spectrum",
        "The symmetrised magnitude of F₊WF₋, over all frequencies.",
        false,
        (title, analysis) -> spectrum(title, analysis.frequencyMap().spectrum(), List.of()));
    panels.add(
        Panel.single(
            "input-response",
            "How strongly the weights answer a wave of each frequency across their inputs.",
            new LinePlot(
                "Input frequency response",
                "input frequency (cycles)",
                "response",
                false,
                withControl(0, analysis -> analysis.frequencyMap().inputResponse()))));
  }

  private void singularVectors() {
    int inputs = tap.analysis().weights().numCols;
    int outputs = tap.analysis().weights().numRows;
    each(
        "column-gram",
        "WᵀW",
        "Overlaps of the columns. Orthogonal columns give a bare diagonal.",
        false,
        (title, analysis) -> gram(title, columns, analysis.columnGram(), inputs));
    each(
        "row-gram",
        "WWᵀ",
        "Overlaps of the rows. Orthogonal rows give a bare diagonal.",
        false,
        (title, analysis) -> gram(title, rows, analysis.rowGram(), outputs));
    SingularVectors singular = tap.analysis().singularVectors();
    panels.add(
        Panel.single(
            "singular-values",
            "No rotation changes them. The suggested rank counts those above the noise, or all if none is.",
            new LinePlot(
                "Singular values: suggested rank " + singular.suggestedRank(),
                "index",
                "singular value",
                true,
                withControl(1, analysis -> analysis.singularVectors().values()))));
    if (singular.inputs().numRows == 0) return;
    each(
        "input-vectors",
        "Input singular vectors",
        "What the weights listen for, one above another. Dashed: the better of the two fits.",
        false,
        (title, analysis) ->
            vectors(
                title,
                columns,
                analysis.singularVectors().inputs(),
                analysis.singularVectors().inputFits()));
    each(
        "output-vectors",
        "Output singular vectors",
        "What the weights send out, one above another. Dashed: the better of the two fits.",
        false,
        (title, analysis) ->
            vectors(
                title,
                rows,
                analysis.singularVectors().outputs(),
                analysis.singularVectors().outputFits()));
  }

  private static Figure gram(String title, String label, DMatrixRMaj gram, int count) {
    Axis axis = Axis.indices(label, gram.numRows, Analysis.gramStep(count));
    return new Heatmap(title, axis, axis, gram, "overlap", true, List.of());
  }

  private static Figure vectors(
      String title, String label, DMatrixRMaj vectors, List<SingularVectors.Fits> fits) {
    List<Series> series = new ArrayList<>();
    for (int i = 0; i < Math.min(VECTORS, vectors.numRows); i++) {
      double[] vector = Matrices.row(vectors, i);
      double peak = Arrays.stream(vector).map(Math::abs).max().orElseThrow();
      int level = i + 1;
      DoubleUnaryOperator placed = value -> level + 0.45 * value / peak;
      CurveFit wave = fits.get(i).sinusoid();
      CurveFit polynomial = fits.get(i).chebyshev();
      String name =
          String.format(
              Locale.ROOT,
              "%d: sinusoid of %.1f cycles R² %.2f; Chebyshev T%d R² %.2f",
              level,
              wave.parameter(),
              wave.rSquared(),
              (int) polynomial.parameter(),
              polynomial.rSquared());
      series.add(Series.indexed(name, 0, Arrays.stream(vector).map(placed).toArray(), i, false));
      series.add(
          Series.indexed(
              "",
              0,
              Arrays.stream((wave.rSquared() >= polynomial.rSquared() ? wave : polynomial).curve())
                  .map(placed)
                  .toArray(),
              Palette.GREY,
              true));
    }
    return new LinePlot(title, label, "vector number + scaled entry", false, series);
  }

  private void blocksAndDiagonals() {
    Blocks blocks = tap.analysis().blocks();
    if (blocks.autocorrelation().length > 1) {
      panels.add(
          Panel.single(
              "autocorrelation",
              "Summed over the rows, without lag 0. Inputs that come in blocks give sharp peaks.",
              new LinePlot(
                  "Row autocorrelation: "
                      + (blocks.period().isPresent()
                          ? "period " + blocks.period().getAsInt()
                          : "no block period"),
                  "lag",
                  "autocorrelation",
                  false,
                  withControl(
                      1,
                      analysis ->
                          Arrays.stream(analysis.blocks().autocorrelation()).skip(1).toArray()))));
    }
    blocks
        .average()
        .ifPresent(
            average ->
                panels.add(
                    Panel.single(
                        "block-average",
                        "The mean of the blocks, without its insignificant singular values.",
                        Heatmap.signed(
                            "Block average", "place in the block", rows, average, "weight"))));
    each(
        "diagonal",
        "Main diagonal",
        "The weight that joins each input to the output of the same number.",
        false,
        (title, analysis) ->
            new LinePlot(
                title,
                "index",
                "weight",
                false,
                List.of(Series.indexed("", 0, analysis.diagonals().main(), 0, false))));
    each(
        "diagonal-shares",
        "Diagonals",
        "Each diagonal's share of the squared norm.",
        false,
        (title, analysis) ->
            new LinePlot(
                title,
                "offset (column − row)",
                "share of ‖W‖²",
                false,
                List.of(
                    Series.indexed(
                        "main diagonal: " + Html.percent(analysis.diagonals().share(0)),
                        analysis.diagonals().lowestOffset(),
                        analysis.diagonals().shares(),
                        0,
                        false))));
  }

  private void bothSides(Analysis both) {
    panels.add(
        Panel.single(
            "weights-both-sides",
            "The layer with its inputs descrambled too.",
            Heatmap.signed(
                "Weights, both sides descrambled", "input", "neuron", both.weights(), "weight")));
    panels.add(
        Panel.single(
            "spectrum-both-sides",
            "Its 2-D spectrum.",
            spectrum("2-D spectrum, both sides", both.frequencyMap().spectrum(), List.of())));
    FrequencyMap.SineResponse response = both.frequencyMap().sineResponse();
    panels.add(
        Panel.single(
            "sine-amplitude",
            "The gain for a sine wave, at its own frequency.",
            new LinePlot(
                "Amplitude response",
                "frequency (cycles)",
                "gain",
                false,
                List.of(Series.indexed("", 0, response.amplitude(), 0, false)))));
    DMatrixRMaj phase =
        Matrices.of(
            response.phase().numRows,
            response.phase().numCols,
            (i, j) -> Math.toDegrees(response.phase().get(i, j)));
    panels.add(
        Panel.single(
            "sine-phase",
            "Where the output phase falls as the input phase rises, the layer inverts phases.",
            new Heatmap(
                "Phase response",
                new Axis("input phase (degrees)", -185, 175),
                Axis.indices("frequency (cycles)", phase.numRows, 1),
                phase,
                "output phase (degrees)",
                true,
                List.of())));
  }
}
