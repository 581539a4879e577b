package org.descrambler.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Export;
import org.descrambler.Quantity;
import org.descrambler.ReportLevel;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.text.QuantityText;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.StopReason;

/** What the terminal says of a result, after the findings that came during its run. */
final class ResultText {
  private ResultText() {}

  /** What was read, and one line for the layers and the export. */
  static List<String> summary(Result result, Export export) {
    String layers =
        result
            .undescrambled()
            .orElseGet(
                () ->
                    "Descrambled %s. The export is safe to use in place of the original."
                        .formatted(
                            LogEntry.count(
                                result.taps().stream()
                                    .map(tap -> tap.tap().layer())
                                    .distinct()
                                    .count(),
                                "layer")));
    String cost = export.hasModel() && result.cost().isLarge() ? " " + result.cost() : "";
    return Stream.concat(
            result.reading().stream(), Stream.of(layers + cost + " For more, pass --verbose."))
        .toList();
  }

  static List<String> lines(Result result, Export export) {
    List<String> lines = new ArrayList<>();

    result.reading().ifPresent(lines::add);
    boolean explained =
        (result.reference().isPresent() || result.taps().isEmpty())
            && result.reportLevel() != ReportLevel.NONE;
    if (explained) {
      Optional<Quantity> target =
          result.reference().filter(reference -> reference.role() == Reference.Kind.TARGET);
      Stream.of(result.input(), result.output(), target)
          .flatMap(Optional::stream)
          .map(quantity -> axis(quantity, result.network()))
          .forEach(lines::add);
    }
    for (TapResult tap : result.taps()) {
      lines.add(objective(tap));
      tap.prediction()
          .ifPresent(prediction -> lines.add(predicts(tap, result.reference().orElseThrow())));
      if (result.reference().isEmpty())
        tap.control().map(ResultText::control).ifPresent(lines::add);
      tap.significance().ifPresent(test -> lines.add("  " + test));
      tap.directions()
          .map(Object::toString)
          .or(() -> tap.fidelity().map(Object::toString))
          .ifPresent(needs -> lines.add("  " + needs));
      // Between two layers that are matched alike, the diagonal would pass for a law.
      boolean deep = tap.bothSides().isPresent() && tap.picture().spread().length == 0;
      if (explained && !deep)
        tap.findings().stream()
            .filter(finding -> finding.kind() == Finding.Kind.LOCUS)
            .map(locus -> law(locus, result.uses().isPresent()))
            .forEach(lines::add);
    }
    result.undescrambled().ifPresent(lines::add);
    if (!export.hasModel()) return lines;
    lines.add(
        "Equivalence: "
            + export.equivalence()
            + ", so the export is safe to use in place of the original.");
    lines.add(result.cost().toString());
    return lines;
  }

  private static String axis(Quantity quantity, Network network) {
    Axis axis = quantity.axis();
    String role =
        switch (quantity.role()) {
          case INPUT -> "Input " + quantity.name();
          case OUTPUT -> "Output " + quantity.name();
          case TARGET -> "Target";
        };
    return role
        + ": "
        + QuantityText.describe(quantity, network)
        + (axis.evidence().isEmpty() || axis.size() == 1
            ? ""
            : " (inferred: " + axis.evidence() + ")");
  }

  private static String predicts(TapResult tap, Quantity reference) {
    String reduced =
        tap.matched() < reference.axis().size() ? ", reduced to " + tap.matched() + " values," : "";
    return String.format(
        Locale.ROOT,
        "  its neurons predict the %s%s with R² %.2f on held-out samples",
        reference.role(),
        reduced,
        tap.prediction().orElseThrow().rSquared());
  }

  private static String objective(TapResult tap) {
    String name = tap.criterion().name();
    return "%s: %s %s -> %s (%s)"
        .formatted(
            tap.tap(),
            name.equals("smoothness") ? "roughness" : name,
            Terminal.number(tap.before()),
            Terminal.number(tap.after()),
            how(tap));
  }

  private static String how(TapResult tap) {
    if (tap.stopReason() == StopReason.EXACT)
      return tap.isOrthogonal()
          ? "exact optimum"
          : "the cosine of P with the model's sensitivities";
    String how =
        tap.stopReason() == StopReason.SUPPLIED
            ? "saved rotation"
            : "%s, %s after %s iterations"
                .formatted(tap.solver(), tap.stopReason(), tap.iterations());
    if (tap.gap().isEmpty()) return how;
    return how + String.format(Locale.ROOT, ", gap to the bound %.1e", tap.gap().getAsDouble());
  }

  private static String control(Control control) {
    return String.format(
        Locale.ROOT,
        "  beside its control: %.3g trained, %.3g shuffled",
        control.trained(),
        control.shuffled());
  }

  private static String law(Finding locus, boolean besideTheResponse) {
    String caveat =
        besideTheResponse
            ? " That was fitted to this layer's picture; for what the model does, go by its response."
            : "";
    return "  "
        + locus.sentence()
        + caveat
        + (locus.inControl() ? " Shuffled weights show a law too." : "");
  }
}
