package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Control;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.ReducedModel;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Side;
import org.descrambler.support.Names;

/**
 * The end of a page: the check of the export, what was done to each layer, and any smaller model.
 */
final class ExportSection {
  static final String ID = "export";
  static final String REDUCED = "reduced";

  private ExportSection() {}

  static String html(Result result, Export export) {
    Equivalence check = export.equivalence();
    String checked =
        String.format(
            Locale.ROOT,
            "%s was loaded again from its file, and run beside the original on %d samples. Their values differ by at most %.1e. As a share of their column's size, that is %.1e, and up to %.0e is allowed for rounding. %s",
            Names.of(export.model()),
            check.samples(),
            check.maxAbsError(),
            check.maxRelativeError(),
            check.tolerance(),
            result.cost());
    boolean controlled = result.taps().stream().anyMatch(tap -> tap.control().isPresent());
    return "<h2 id=\"%s\">What you can take away</h2>".formatted(ID)
        + Html.list("files", files(result, export))
        + "<h3>The export</h3>"
        + Html.element("p", checked)
        + Html.list(
            "notes", Stream.concat(export.notes().stream(), check.notes().stream()).toList())
        + strip(result)
        + Html.table(
            List.of("Layer", "Criterion", "Before", "After", "Best possible", "Beside the control"),
            result.taps().stream().map(ExportSection::row).toList())
        + Html.element(
            "small",
            "The numbers are the criterion's value before and after descrambling."
                + (controlled
                    ? " In the last column it is scaled by the size of the signal, so that the layer and its control can be compared."
                    : ""))
        + result.reduced().map(ExportSection::reduced).orElse("");
  }

  /** What lies beside the page. */
  private static List<String> files(Result result, Export export) {
    List<String> files = new ArrayList<>();
    if (result.equations().filter(found -> !found.all().isEmpty()).isPresent())
      files.add(
          "equation.py, Equation.java, equation.c, equation.tex and equation.xlsx hold the equation, ready to use.");
    if (result.explanations().isPresent())
      files.add("predictions.csv holds the contributions to each explained row.");
    files.add(Names.of(export.model()) + " is the export, which loads in your own framework.");
    files.add("result.json holds the numbers of this page.");
    return files;
  }

  private static List<String> row(TapResult tap) {
    return List.of(
        tap.tap().toString(),
        tap.criterion().name(),
        Html.number(tap.before()),
        Html.number(tap.after()),
        tap.bound().isPresent() ? Html.number(tap.bound().getAsDouble()) : "not known",
        tap.control().map(control -> ratios(control) + " shuffled").orElse("not run"));
  }

  static String ratios(Control control) {
    return Html.number(control.trained()) + " against " + Html.number(control.shuffled());
  }

  private static String reduced(ReducedModel reduced) {
    String ranks =
        reduced.ranks().entrySet().stream()
            .map(rank -> rank.getValue() + " for " + rank.getKey())
            .collect(Collectors.joining(", "));
    return "<h2 id=\"%s\">A smaller model: %s</h2>"
            .formatted(REDUCED, Html.text(reduced.fileName()))
        + Html.element(
            "p",
            reduced
                + " Layers were replaced by two thinner ones, with this many values between them: "
                + ranks
                + ".");
  }

  /** The dense layers in a row, each tap a link to its section. */
  private static String strip(Result result) {
    StringBuilder html = new StringBuilder("<ol class=\"strip\">");
    for (DenseLayer layer : result.network().layers()) {
      List<TapResult> taps =
          result.taps().stream().filter(tap -> tap.tap().layer().equals(layer.name())).toList();
      if (taps.isEmpty() && layer.form() == DenseLayer.Form.POINTWISE) continue;
      String shape = layer.inputs() + " → " + layer.outputs() + ", " + layer.activation();
      html.append(taps.isEmpty() ? "<li>" : "<li class=\"tapped\">");
      html.append(Html.element("b", layer.name())).append(Html.element("span", shape));
      for (TapResult tap : taps)
        html.append(
            "<a href=\"#%s\">descrambled %s its activation</a>"
                .formatted(tap.directory(), tap.tap().side() == Side.PRE ? "before" : "after"));
      html.append("</li>");
    }
    return html.append("</ol>").toString();
  }
}
