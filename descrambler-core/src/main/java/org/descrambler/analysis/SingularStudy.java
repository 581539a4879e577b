package org.descrambler.analysis;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Tensor;

/** The rank, and the shapes of the leading singular vectors. */
record SingularStudy() implements Study {
  private static final double GOOD_FIT = 0.8;
  private static final double FAIR_FIT = 0.55;
  private static final int SHORTEST_FIT = 24;
  private static final int FITTED = 4;

  @Override
  public List<Finding> findings(Analysis analysis) {
    int rows = analysis.weights().numRows;
    int columns = analysis.weights().numCols;
    SingularVectors singular = analysis.singularVectors();
    List<Finding> found = new ArrayList<>();
    double rank = singular.effectiveRank();
    double random = (double) rows * columns / (rows + columns + 1);
    if (Math.min(rows, columns) >= 8 && rank > 0 && rank < 0.6 * random)
      found.add(
          Finding.Kind.LOW_RANK.found(
              Map.of("effectiveRank", rank, "suggestedRank", (double) singular.suggestedRank()),
              "The effective rank is %.1f, where a random matrix of this shape has %.1f; %d of %d singular values stand above the noise.",
              rank,
              random,
              singular.suggestedRank(),
              singular.values().length));
    if (columns >= SHORTEST_FIT && analysis.columnsOrdered())
      shape(singular.inputFits(), true).ifPresent(found::add);
    if (rows >= SHORTEST_FIT && analysis.rowsOrdered())
      shape(singular.outputFits(), false).ifPresent(found::add);
    return found;
  }

  /** What is worth keeping is what the model needs; stated if that is at most half of the rank. */
  @Override
  public Optional<Finding> tested(Finding finding, FindingAblation trial) {
    if (finding.kind() != Finding.Kind.LOW_RANK) return Optional.of(finding);
    int rank = trial.analysis().singularVectors().values().length;
    Fidelity curve = trial.components();
    if (2 * curve.needed() > rank) return Optional.empty();
    Map<String, Double> values = new HashMap<>(finding.values());
    values.putAll(Map.of("suggestedRank", (double) curve.needed(), "fidelity", curve.kept()));
    return Optional.of(
        Finding.Kind.LOW_RANK.found(
            values,
            "The weights have a low effective rank, %.1f; with %d of the signal's %d principal components, the model keeps R² %.3f of its output.",
            trial.analysis().singularVectors().effectiveRank(),
            curve.needed(),
            rank,
            curve.kept()));
  }

  private static Optional<Finding> shape(List<SingularVectors.Fits> fits, boolean inputs) {
    double sinusoid = meanFit(fits, SingularVectors.Fits::sinusoid);
    double chebyshev = meanFit(fits, SingularVectors.Fits::chebyshev);
    if (fits.size() < 3 || Math.max(sinusoid, chebyshev) < GOOD_FIT) return Optional.empty();
    boolean waves = sinusoid >= chebyshev;
    Finding.Kind sinusoids = inputs ? Finding.Kind.SINUSOID_INPUTS : Finding.Kind.SINUSOID_OUTPUTS;
    Finding.Kind chebyshevs =
        inputs ? Finding.Kind.CHEBYSHEV_INPUTS : Finding.Kind.CHEBYSHEV_OUTPUTS;
    return Optional.of(
        (waves ? sinusoids : chebyshevs)
            .found(
                Map.of("sinusoidRSquared", sinusoid, "chebyshevRSquared", chebyshev),
                "The first %d %s singular vectors are close to %s (mean R² %.2f, against %.2f for %s).",
                Math.min(FITTED, fits.size()),
                inputs ? "input" : "output",
                waves ? "sinusoids" : "Chebyshev polynomials",
                Math.max(sinusoid, chebyshev),
                Math.min(sinusoid, chebyshev),
                waves ? "Chebyshev polynomials" : "sinusoids"));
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

  @Override
  public boolean shownBy(Finding finding, Analysis control) {
    Finding.Kind kind = finding.kind();
    if (kind == Finding.Kind.LOW_RANK) return Study.super.shownBy(finding, control);
    boolean inputs = kind == Finding.Kind.SINUSOID_INPUTS || kind == Finding.Kind.CHEBYSHEV_INPUTS;
    boolean waves = kind == Finding.Kind.SINUSOID_INPUTS || kind == Finding.Kind.SINUSOID_OUTPUTS;
    SingularVectors singular = control.singularVectors();
    List<SingularVectors.Fits> fits = inputs ? singular.inputFits() : singular.outputFits();
    return meanFit(fits, fit -> waves ? fit.sinusoid() : fit.chebyshev()) >= FAIR_FIT;
  }

  @Override
  public Map<String, Tensor> arrays(Analysis analysis) {
    SingularVectors singular = analysis.singularVectors();
    return Map.of(
        "row-gram",
        Matrices.tensor(analysis.rowGram()),
        "column-gram",
        Matrices.tensor(analysis.columnGram()),
        "singular-values",
        Matrices.tensor(singular.values()),
        "output-vectors",
        Matrices.tensor(singular.outputs()),
        "input-vectors",
        Matrices.tensor(singular.inputs()));
  }
}
