package org.descrambler.analysis;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Tensor;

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
        "The layer passes input frequencies from %d to %d cycles, of a possible %d, at half its peak response or more.",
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
  public boolean shownBy(Finding.Kind kind, Analysis control) {
    if (kind == Finding.Kind.RIDGE) return control.frequencyMap().ridge(6, 3).isPresent();
    return Study.super.shownBy(kind, control);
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
