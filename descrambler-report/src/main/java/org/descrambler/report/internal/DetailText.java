package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import org.descrambler.Control;
import org.descrambler.Export;
import org.descrambler.Significance;
import org.descrambler.TapResult;
import org.descrambler.Validation;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.spi.Side;
import org.descrambler.spi.StopReason;

/** The words on one tap that fold away. */
final class DetailText {
  private DetailText() {}

  static String tap(TapResult tap, Export export) {
    List<String> trust = new ArrayList<>();
    tap.significance().map(DetailText::sentence).ifPresent(trust::add);
    needs(tap).ifPresent(trust::add);
    if (tap.fidelity().isEmpty())
      trust.add(
          "No finding was tested on the model: "
              + tap.untested().orElse("the controls were off")
              + ".");
    tap.control()
        .ifPresent(
            control ->
                trust.add(
                    "Scaled by the size of the signal, the criterion reaches "
                        + ExportSection.ratios(control)
                        + " with the weights shuffled. That shows what the method does to any layer, and is no test."));
    tap.validation().map(DetailText::halves).ifPresent(trust::addAll);
    if (tap.stopReason() != StopReason.EXACT && tap.stopReason() != StopReason.SUPPLIED) {
      String stop =
          "The solver stopped after %s iterations (%s)"
              .formatted(tap.iterations(), tap.stopReason());
      if (tap.gap().isPresent())
        stop +=
            ", with a relative gap of " + Html.number(tap.gap().getAsDouble()) + " to the bound";
      trust.add(stop + ".");
    }
    trust.add(
        "In the export, the descrambled signal is \"" + export.signals().get(tap.tap()) + "\".");
    Finding.Kind shaped =
        tap.tap().side() == Side.PRE ? Finding.Kind.SINUSOID_OUTPUTS : Finding.Kind.SINUSOID_INPUTS;
    List<String> findings =
        new ArrayList<>(
            tap.findings().stream()
                .map(finding -> sentence(finding) + caveat(finding, shaped))
                .toList());
    if (TapPanels.hasSpectra(tap.picture()))
      tap.bothSides().map(DetailText::phases).ifPresent(findings::add);
    return "<div class=\"words\"><div><h3>Findings in the trained layer</h3>"
        + Html.list(
            "findings",
            findings.isEmpty()
                ? List.of(
                    "No structure that the analyses look for stands out and survives its test.")
                : findings)
        + "</div><div><h3>How far to trust it</h3>"
        + Html.list("trust", trust)
        + "</div></div>";
  }

  /** Always one sentence. */
  static String sentence(Finding finding) {
    if (!finding.inControl()) return finding.sentence();
    return finding.sentence().replaceFirst("\\.$", "")
        + "; shuffled weights show this too, so it need not be this layer's own doing.";
  }

  private static String caveat(Finding finding, Finding.Kind shaped) {
    if (finding.kind() != shaped || finding.inControl()) return "";
    return " That is the side which the rotation shapes, so the criterion has a hand in it.";
  }

  private static String phases(Analysis both) {
    FrequencyMap.SineResponse response = both.frequencyMap().sineResponse();
    String shares =
        "With both sides descrambled, %s of the squared norm passes waves on at their own frequency, and %s does so with their phase inverted."
            .formatted(
                Html.percent(response.diagonalShare()), Html.percent(response.antidiagonalShare()));
    OptionalInt sign = both.determinantSign();
    if (sign.isEmpty()) return shares;
    return shares
        + " The determinant is "
        + List.of("negative.", "zero.", "positive.").get(sign.getAsInt() + 1);
  }

  static String sentence(Significance test) {
    String limit =
        test.verdict() == Control.Verdict.DIFFERENT
            ? "; that alone does not show that they learned a task."
            : ". That is common in well-trained models, and limits only what the pictures of this layer prove.";
    return capitalised(test.toString()) + limit;
  }

  /**
   * How many directions the layer needs; and if those are fewer than its principal components, how
   * many of them.
   */
  static Optional<String> needs(TapResult tap) {
    return tap.fidelity()
        .map(
            curve ->
                tap.directions()
                    .filter(found -> found.needed() < curve.needed())
                    .map(
                        found ->
                            "On %s samples, %s; ranked by variance alone, it takes %s principal components."
                                .formatted(curve.samples(), found, curve.needed()))
                    .orElse("On %s samples, %s.".formatted(curve.samples(), curve)));
  }

  private static String capitalised(String clause) {
    return clause.substring(0, 1).toUpperCase(Locale.ROOT) + clause.substring(1);
  }

  private static List<String> halves(Validation halves) {
    String scores =
        "A rotation found from half the samples scores %s on that half, and %s on the held-out half."
            .formatted(Html.number(halves.fitted()), Html.number(halves.heldOut()));
    int count = halves.stability().length;
    String stable =
        halves.stableComponents() + " of " + count + " components are stable between the halves.";
    return count == 0 ? List.of(scores) : List.of(scores, stable);
  }
}
