package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Control;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.analysis.FrequencyMap;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Side;
import org.descrambler.spi.StopReason;

/** The words and numbers of a result's page. */
final class Summary {
  private Summary() {}

  static String top(Result result, Export export) {
    Equivalence check = export.equivalence();
    List<List<String>> rows =
        result.taps().stream()
            .map(
                tap ->
                    List.of(
                        tap.tap().toString(),
                        tap.criterion().name() + ", " + tap.solver(),
                        Html.number(tap.before()),
                        Html.number(tap.after()),
                        tap.bound().isPresent() ? Html.number(tap.bound().getAsDouble()) : "none",
                        tap.control()
                            .map(
                                control ->
                                    Html.number(control.trained())
                                        + " against "
                                        + Html.number(control.shuffled())
                                        + " shuffled")
                            .orElse("not run"),
                        String.format(Locale.ROOT, "error %.1e", check.maxAbsError())))
            .toList();
    return strip(result)
        + Html.table(
            List.of(
                "Tap", "Criterion", "Before", "After", "Bound", "Control, η/tr(C)", "Equivalence"),
            rows)
        + Html.element(
            "p", "The written model was reloaded and run beside the original: " + check + ".")
        + Html.list(
            "notes",
            Stream.of(result.notes(), export.notes(), check.notes())
                .flatMap(List::stream)
                .toList());
  }

  /** The dense layers in a row, each tap a link to its section. */
  private static String strip(Result result) {
    StringBuilder html = new StringBuilder("<ol class=\"strip\">");
    for (DenseLayer layer : result.network().layers()) {
      List<TapResult> taps =
          result.taps().stream().filter(tap -> tap.tap().layer().equals(layer.name())).toList();
      html.append(taps.isEmpty() ? "<li>" : "<li class=\"tapped\">")
          .append(Html.element("b", layer.name()))
          .append(
              Html.element(
                  "span", layer.inputs() + " → " + layer.outputs() + ", " + layer.activation()));
      taps.forEach(
          tap ->
              html.append("<a href=\"#")
                  .append(tap.directory())
                  .append("\">")
                  .append(tap.tap().side())
                  .append(" tap</a>"));
      html.append("</li>");
    }
    return html.append("</ol>").toString();
  }

  static String tap(TapResult tap, Export export) {
    List<String> trust = new ArrayList<>();
    tap.control()
        .ifPresent(
            control ->
                trust.add(
                    "The layer is "
                        + control.verdict()
                        + ": "
                        + Html.number(control.trained())
                        + " against "
                        + Html.number(control.shuffled())
                        + " with its weights shuffled."
                        + (control.verdict() == Control.Verdict.NO_DIFFERENT
                            ? " The optimum alone is no evidence of learned structure here."
                            : "")));
    tap.validation()
        .ifPresent(
            halves -> {
              trust.add(
                  "A rotation found from half the samples scores "
                      + Html.number(halves.fitted())
                      + " on that half, and "
                      + Html.number(halves.heldOut())
                      + " on the held-out half.");
              if (halves.stability().length > 0)
                trust.add(
                    halves.stableComponents()
                        + " of "
                        + halves.stability().length
                        + " components are stable between the halves.");
            });
    if (tap.stopReason() != StopReason.EXACT && tap.stopReason() != StopReason.SUPPLIED) {
      trust.add(
          "The solver stopped after "
              + tap.iterations()
              + " iterations ("
              + tap.stopReason()
              + ")"
              + (tap.gap().isPresent()
                  ? ", with a relative gap of "
                      + Html.number(tap.gap().getAsDouble())
                      + " to the bound."
                  : "."));
    }
    trust.add(
        "In the export, the descrambled signal is \"" + export.signals().get(tap.tap()) + "\".");
    Finding.Kind shaped =
        tap.tap().side() == Side.PRE ? Finding.Kind.SINUSOID_OUTPUTS : Finding.Kind.SINUSOID_INPUTS;
    List<String> findings =
        new ArrayList<>(
            tap.findings().stream()
                .map(
                    finding ->
                        finding.sentence()
                            + (finding.kind() == shaped && !finding.inControl()
                                ? " That is the side which the rotation shapes, so the criterion has a hand in it."
                                : "")
                            + (finding.inControl()
                                ? " The control shows this too, so it comes from the data or the method, not from training."
                                : ""))
                .toList());
    tap.bothSides()
        .ifPresent(
            both -> {
              FrequencyMap.SineResponse response = both.frequencyMap().sineResponse();
              findings.add(
                  "With both sides descrambled, "
                      + Html.percent(response.diagonalShare())
                      + " of the squared norm keeps a wave's frequency and phase sense, and "
                      + Html.percent(response.antidiagonalShare())
                      + " inverts its phase."
                      + both.determinantSign().stream()
                          .mapToObj(
                              sign ->
                                  " The determinant is "
                                      + (sign < 0 ? "negative." : sign > 0 ? "positive." : "zero."))
                          .collect(Collectors.joining()));
            });
    return "<div class=\"words\"><div><h3>Findings</h3>"
        + Html.list(
            "findings",
            findings.isEmpty()
                ? List.of("No structure that the analyses look for stands out.")
                : findings)
        + "</div><div><h3>How far to trust it</h3>"
        + Html.list("trust", trust)
        + "</div></div>";
  }
}
