package org.descrambler.report.internal;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.support.Names;

/** What a page opens with: how well the model does, and whether its export is safe. */
final class Verdicts {
  private Verdicts() {}

  static String html(Result result, Export export) {
    return "<div class=\"verdicts\">" + score(result) + export(result, export) + "</div>";
  }

  private static String score(Result result) {
    if (result.task().isEmpty())
      return "<p class=\"task\"><b>The model was not scored.</b> This page shows what it does, and not whether that is right. To score it, give the right answers with --target.</p>";
    String[] sentences = result.describeTask().orElseThrow().split("(?<=\\.) ", 2);
    return "<p class=\"task%s\">%s %s</p>"
        .formatted(
            result.task().get().beatsAConstant()
                    && !result.describeTask().orElseThrow().contains("Warning: ")
                ? ""
                : " warning",
            Html.element("b", sentences[0]),
            Html.text(
                (sentences.length > 1 ? sentences[1] + " " : "")
                    + "If it was trained on these samples, it may do worse on new ones."));
  }

  /** A page is written only for an export that has passed its check. */
  private static String export(Result result, Export export) {
    if (!export.hasModel())
      return "<p class=\"task\"><b>No model was written.</b> %s</p>"
          .formatted(Html.text(result.undescrambled().orElseThrow()));
    Equivalence check = export.equivalence();
    boolean direct =
        result.network().outputs().stream().anyMatch(output -> output.standsInFor() == null);
    String evidence =
        "%s is your model with readable weights. Checked on %s %s, %s %s the original's%s."
            .formatted(
                Names.of(export.model()),
                check.samples(),
                result.fedNoise()
                    ? "samples of noise"
                    : check.samples() < result.provenance().samples()
                        ? "of the " + result.provenance().samples() + " samples"
                        : "samples",
                direct ? "its outputs" : "the numbers behind its outputs",
                check.maxAbsError() == 0 ? "equal" : "differ from",
                check.maxAbsError() == 0
                    ? ""
                    : " by at most %s of their size".formatted(oneIn(check.maxRelativeError())));
    String smaller =
        result
            .reduced()
            .map(
                reduced ->
                    " %s is smaller, but <a href=\"#%s\">only an approximation</a>."
                        .formatted(Html.text(reduced.fileName()), ExportSection.REDUCED))
            .orElse("");
    boolean noted = !export.notes().isEmpty() || !check.notes().isEmpty();
    return "<p class=\"safe\"><b>The export is safe to use in place of the original.</b> %s <a href=\"#%s\">%s</a>%s</p>"
        .formatted(
            Html.text(evidence),
            ExportSection.ID,
            noted ? "Read its notes." : "See the check.",
            smaller);
  }

  /** Rounded up, to one digit. */
  private static String oneIn(double share) {
    BigDecimal parts =
        BigDecimal.valueOf(Math.min(1e12, 1 / share)).round(new MathContext(1, RoundingMode.DOWN));
    return String.format(Locale.ROOT, "1 part in %,.0f", parts);
  }
}
