package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.solve.Solved;
import org.ejml.data.DMatrixRMaj;

/**
 * A solved tap, with the analyses of its weights. Each is computed on first use.
 *
 * @param bothSides those of P_out W P_inᵀ, at a pre tap whose layer's input is tapped too
 */
public record Analysed(
    Solved solved,
    Analysis raw,
    Analysis descrambled,
    Optional<Analysis> control,
    Optional<Analysis> bothSides) {
  public static List<Analysed> all(List<Solved> taps) {
    return taps.stream().map(tap -> of(tap, taps)).toList();
  }

  private static Analysed of(Solved tap, List<Solved> taps) {
    Analysis raw = Analysis.of(tap.weights().raw());
    DMatrixRMaj weights = tap.weights().descrambled();
    Optional<Analysis> control =
        Optional.ofNullable(tap.control()).map(Solved.Shuffled::weights).map(Analysis::of);
    Optional<Analysis> bothSides =
        taps.stream()
            .filter(other -> tap.site().isPre() && !other.site().isPre())
            .filter(other -> other.site().layer().next().contains(tap.tap().layer()))
            .findFirst()
            .map(
                feeding ->
                    Analysis.of(Backends.algebra().multiply(weights, false, feeding.p(), true)));
    return new Analysed(tap, raw, raw.rotated(weights, tap.tap().side()), control, bothSides);
  }

  /** What the descrambled weights show, each marked if the control shows it too. */
  public List<Finding> findings() {
    return descrambled.findings().stream()
        .map(finding -> control.map(finding::against).orElse(finding))
        .toList();
  }
}
