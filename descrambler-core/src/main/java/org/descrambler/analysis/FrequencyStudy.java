package org.descrambler.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * The pass band, the notch and the ridge. Each threshold lies beyond what a random matrix reaches.
 */
record FrequencyStudy() implements Study {
  private static final double GOOD_FIT = 0.8;

  @Override
  public List<Finding> findings(Analysis analysis) {
    if (!analysis.columnsOrdered()) return List.of();
    FrequencyMap map = analysis.frequencyMap();
    List<Finding> found = new ArrayList<>();
    map.passBand().ifPresent(band -> found.add(band(band, analysis.weights().numCols / 2)));
    map.notch().ifPresent(depth -> found.add(notch(depth)));
    if (analysis.rowsOrdered())
      map.ridge().filter(fit -> fit.rSquared() >= GOOD_FIT).ifPresent(fit -> found.add(ridge(fit)));
    return found;
  }

  private static Finding band(int[] band, int highest) {
    return Finding.Kind.PASS_BAND.found(
        Map.of("first", (double) band[0], "last", (double) band[1]),
        "The weights answer most strongly to input frequencies from %d to %d cycles, of a possible %d.",
        band[0],
        band[1],
        highest);
  }

  private static Finding notch(double depth) {
    return Finding.Kind.NOTCH.found(
        Map.of("response", depth),
        "There is a notch at zero frequency: a constant input gets %.0f%% of the response at 1 to 6 cycles.",
        100 * depth);
  }

  private static Finding ridge(FrequencyMap.Ridge fit) {
    return Finding.Kind.RIDGE.found(
        Map.of("exponent", fit.exponent(), "rSquared", fit.rSquared()),
        "Output frequency follows input frequency to the power %.2f (R² %.2f over %d frequencies).",
        fit.exponent(),
        fit.rSquared(),
        fit.points());
  }

  @Override
  public Optional<Finding> tested(Finding finding, FindingAblation trial) {
    if (finding.kind() == Finding.Kind.RIDGE) return Optional.of(finding);
    Bands bands = new Bands(trial.analysis().weights());
    if (finding.kind() == Finding.Kind.PASS_BAND) return needed(bands, trial);
    return trial.keeping(
        bands.only(1, bands.highest()), finding, "with no response to a constant at all");
  }

  /**
   * The lowest upper end that is enough, and then the highest lower end; stated if they leave out a
   * fifth of the spectrum.
   */
  private static Optional<Finding> needed(Bands bands, FindingAblation trial) {
    int highest = bands.highest();
    Map<List<Integer>, Double> tried = new HashMap<>();
    ToDoubleFunction<List<Integer>> fidelity =
        band ->
            tried.computeIfAbsent(
                band, key -> trial.fidelity().applyAsDouble(bands.only(band.get(0), band.get(1))));
    int last =
        Bisection.least(
            0, highest, end -> fidelity.applyAsDouble(List.of(0, end)) >= Fidelity.ENOUGH);
    int first =
        last
            - Bisection.least(
                0,
                last,
                below -> fidelity.applyAsDouble(List.of(last - below, last)) >= Fidelity.ENOUGH);
    double kept = fidelity.applyAsDouble(List.of(first, last));
    if (5 * (last - first + 1) > 4 * (highest + 1)
        || !(kept >= Fidelity.ENOUGH)
        || trial.components().needed() == 0) return Optional.empty();
    return Optional.of(
        Finding.Kind.PASS_BAND.found(
            Map.of("first", (double) first, "last", (double) last, "fidelity", kept),
            "The layer needs its input frequencies from %d to %d cycles, of a possible %d; with those alone, the model keeps R² %.3f of its output.",
            first,
            last,
            highest,
            kept));
  }

  /** Cuts a matrix's rows to bands of frequencies. */
  private static final class Bands {
    private final DMatrixRMaj weights;
    private final DoubleFFT_1D transform;

    Bands(DMatrixRMaj weights) {
      this.weights = weights;
      transform = new DoubleFFT_1D(weights.numCols);
    }

    int highest() {
      return weights.numCols / 2;
    }

    /** The matrix, deaf to all other frequencies. */
    DMatrixRMaj only(int first, int last) {
      int n = weights.numCols;
      DMatrixRMaj kept = new DMatrixRMaj(weights.numRows, n);
      for (int i = 0; i < weights.numRows; i++) {
        double[] row = Arrays.copyOf(Matrices.row(weights, i), 2 * n);
        transform.realForwardFull(row);
        for (int k = 0; k < n; k++)
          if (Math.min(k, n - k) < first || Math.min(k, n - k) > last)
            Arrays.fill(row, 2 * k, 2 * k + 2, 0);
        transform.complexInverse(row, true);
        for (int j = 0; j < n; j++) kept.unsafe_set(i, j, row[2 * j]);
      }
      return kept;
    }
  }

  @Override
  public boolean shownBy(Finding finding, Analysis control) {
    Finding.Kind kind = finding.kind();
    if (kind == Finding.Kind.RIDGE) return control.frequencyMap().ridge(6, 3).isPresent();
    return Study.super.shownBy(finding, control);
  }

  @Override
  public Map<String, Tensor> arrays(Analysis analysis) {
    FrequencyMap map = analysis.frequencyMap();
    FrequencyMap.SineResponse response = map.sineResponse();
    return Map.of(
        "spectrum",
        Matrices.tensor(map.spectrum()),
        "input-response",
        Matrices.tensor(map.inputResponse()),
        "sine-amplitude",
        Matrices.tensor(response.amplitude()),
        "sine-phase",
        Matrices.tensor(response.phase()));
  }
}
