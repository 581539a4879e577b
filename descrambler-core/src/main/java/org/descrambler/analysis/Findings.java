package org.descrambler.analysis;

import com.google.errorprone.annotations.FormatMethod;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** Turns analyses into sentences. Each threshold lies beyond what a random matrix reaches. */
final class Findings {
  private static final double GOOD_FIT = 0.8;
  private static final double FAIR_FIT = 0.55;
  private static final int SHORTEST_FIT = 24;
  private static final int FITTED = 4;

  private final List<Finding> found = new ArrayList<>();

  private Findings() {}

  static List<Finding> of(Analysis analysis) {
    Findings findings = new Findings();
    int rows = analysis.weights().numRows;
    int columns = analysis.weights().numCols;
    findings.frequencies(analysis.frequencyMap(), columns);
    SingularVectors singular = analysis.singularVectors();
    double random = (double) rows * columns / (rows + columns + 1);
    if (Math.min(rows, columns) >= 8
        && singular.effectiveRank() > 0
        && singular.effectiveRank() < 0.6 * random) {
      findings.add(
          Finding.Kind.LOW_RANK,
          Map.of(
              "effectiveRank",
              singular.effectiveRank(),
              "suggestedRank",
              (double) singular.suggestedRank()),
          "The effective rank is %.1f, where a random matrix of this shape has %.1f; %d of %d singular values are worth keeping.",
          singular.effectiveRank(),
          random,
          singular.suggestedRank(),
          singular.values().length);
    }
    if (columns >= SHORTEST_FIT)
      findings.shapes(
          singular.inputFits(),
          "input",
          Finding.Kind.SINUSOID_INPUTS,
          Finding.Kind.CHEBYSHEV_INPUTS);
    if (rows >= SHORTEST_FIT)
      findings.shapes(
          singular.outputFits(),
          "output",
          Finding.Kind.SINUSOID_OUTPUTS,
          Finding.Kind.CHEBYSHEV_OUTPUTS);
    analysis
        .blocks()
        .period()
        .ifPresent(
            period ->
                findings.add(
                    Finding.Kind.BLOCK_PERIOD,
                    Map.of("period", (double) period),
                    "The rows repeat every %d inputs, in %d blocks (autocorrelation %.2f).",
                    period,
                    columns / period,
                    analysis.blocks().autocorrelation()[period]));
    double share = analysis.diagonals().share(0);
    if (Math.min(rows, columns) >= 8 && share > Math.max(0.05, 5.0 / Math.max(rows, columns))) {
      findings.add(
          Finding.Kind.DIAGONAL,
          Map.of("share", share),
          "The main diagonal holds %.0f%% of the squared norm.",
          100 * share);
    }
    return List.copyOf(findings.found);
  }

  /** The control is held to a lower bar, so that a near miss there does not credit training. */
  static boolean shownBy(Finding.Kind kind, Analysis control) {
    SingularVectors singular = control.singularVectors();
    return switch (kind) {
      case RIDGE -> control.frequencyMap().ridge(6, 3).isPresent();
      case SINUSOID_INPUTS ->
          meanFit(singular.inputFits(), SingularVectors.Fits::sinusoid) >= FAIR_FIT;
      case SINUSOID_OUTPUTS ->
          meanFit(singular.outputFits(), SingularVectors.Fits::sinusoid) >= FAIR_FIT;
      case CHEBYSHEV_INPUTS ->
          meanFit(singular.inputFits(), SingularVectors.Fits::chebyshev) >= FAIR_FIT;
      case CHEBYSHEV_OUTPUTS ->
          meanFit(singular.outputFits(), SingularVectors.Fits::chebyshev) >= FAIR_FIT;
      default -> control.findings().stream().anyMatch(finding -> finding.kind() == kind);
    };
  }

  private static double meanFit(
      List<SingularVectors.Fits> fits, Function<SingularVectors.Fits, CurveFit> family) {
    return fits.stream()
        .limit(FITTED)
        .map(family)
        .mapToDouble(CurveFit::rSquared)
        .average()
        .orElse(0);
  }

  private void frequencies(FrequencyMap map, int columns) {
    map.passBand()
        .ifPresent(
            band ->
                add(
                    Finding.Kind.PASS_BAND,
                    Map.of("first", (double) band[0], "last", (double) band[1]),
                    "The layer passes input frequencies from %d to %d cycles, of a possible %d, at half its peak response or more.",
                    band[0],
                    band[1],
                    columns / 2));
    map.notch()
        .ifPresent(
            depth ->
                add(
                    Finding.Kind.NOTCH,
                    Map.of("response", depth),
                    "There is a notch at zero frequency: a constant input gets %.0f%% of the response at 1 to 6 cycles.",
                    100 * depth));
    map.ridge()
        .filter(ridge -> ridge.rSquared() >= GOOD_FIT)
        .ifPresent(
            ridge ->
                add(
                    Finding.Kind.RIDGE,
                    Map.of("exponent", ridge.exponent(), "rSquared", ridge.rSquared()),
                    "Output frequency follows input frequency to the power %.2f (R² %.2f over %d frequencies).",
                    ridge.exponent(),
                    ridge.rSquared(),
                    ridge.points()));
  }

  private void shapes(
      List<SingularVectors.Fits> all,
      String side,
      Finding.Kind sinusoids,
      Finding.Kind polynomials) {
    if (all.size() < 3) return;
    double sinusoid = meanFit(all, SingularVectors.Fits::sinusoid);
    double chebyshev = meanFit(all, SingularVectors.Fits::chebyshev);
    if (Math.max(sinusoid, chebyshev) < GOOD_FIT) return;
    boolean waves = sinusoid >= chebyshev;
    add(
        waves ? sinusoids : polynomials,
        Map.of("sinusoidRSquared", sinusoid, "chebyshevRSquared", chebyshev),
        "The first %d %s singular vectors are close to %s (mean R² %.2f, against %.2f for %s).",
        Math.min(FITTED, all.size()),
        side,
        waves ? "sinusoids" : "Chebyshev polynomials",
        Math.max(sinusoid, chebyshev),
        Math.min(sinusoid, chebyshev),
        waves ? "Chebyshev polynomials" : "sinusoids");
  }

  @FormatMethod
  private void add(
      Finding.Kind kind, Map<String, Double> values, String sentence, Object... arguments) {
    found.add(new Finding(kind, String.format(Locale.ROOT, sentence, arguments), values, false));
  }
}
