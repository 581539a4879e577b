package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Uses;
import org.descrambler.analysis.Analysis;
import org.descrambler.internal.algebra.Matrices;

/** Writes compare.html: whether two models learned the same, their responses, and their weights. */
final class ComparisonPage {
  private static final String RESPONSES = "responses";
  private static final String KEY =
      "Each number is the cosine between the two models' weights. Raw weights rarely agree, since training leaves the neurons in no order. Aligning raises any cosine, so the last column shows how far it raises that of shuffled weights. That is a single shuffle of the second model, so only a wide gap between the last two columns shows that the layers are alike.";
  private static final String MATCHED =
      " Neurons are matched if they were made to stand for the same values in both models. The descrambled cosine is of those alone, unless a deeper layer has only one or two, and the other cosines are of all neurons. The data that both models were given makes matched neurons alike even if neither was trained.";

  private static final String UNMATCHED =
      " The descrambled cosine is under the criterion %s. In a deeper layer it stays near 0 even for like models, since the incoming neurons are in no order. With --criterion match, the neurons of both models stand for the same outputs, and are easier to compare.";

  private ComparisonPage() {}

  /** Returns any warnings. */
  static List<String> write(Comparison comparison, Path folder) throws IOException {
    List<Page.Section> layers = new ArrayList<>();
    Map<Path, Figure> files = new LinkedHashMap<>();
    for (Comparison.Pair pair : comparison.pairs()) {
      List<Panel> panels = panels(pair);
      panels.forEach(panel -> panel.addTo(files, folder.resolve(Comparison.directory(pair))));
      layers.add(
          new Page.Section(
              Comparison.directory(pair),
              "Layers " + names(pair),
              null,
              new Page.Details("", panels, true)));
    }
    List<Page.Drawn> parts = new ArrayList<>(List.of(Page.text(verdict(comparison))));
    if (comparison.responseAgreement().isPresent()) parts.add(Page.draw(responses(comparison), 1));
    parts.add(Page.text(table(comparison)));
    layers.forEach(section -> parts.add(Page.draw(section, layers.size())));
    String foot =
        "<h2>How this page was made</h2>"
            + Html.provenance(comparison.first().provenance())
            + Html.provenance(comparison.second().provenance());
    List<String> warnings = PngFiles.write(files);
    String title =
        HtmlReporter.name(comparison.first()) + " and " + HtmlReporter.name(comparison.second());
    Files.writeString(folder.resolve("compare.html"), Page.render(title, parts, foot));
    return warnings;
  }

  private static String names(Comparison.Pair pair) {
    return pair.first().tap() + " and " + pair.second().tap();
  }

  private static String verdict(Comparison comparison) {
    String[] sentences = comparison.verdict().split("(?<=\\.) ", 2);
    List<String> notes =
        Stream.of(
                OverviewSection.notes(comparison.first()),
                OverviewSection.notes(comparison.second()),
                comparison.notes())
            .flatMap(List::stream)
            .distinct()
            .toList();
    String key =
        "The first model is %s, and the second %s. Both R² and the cosine are 1 for identical models. A response is the mean slope of each output by each input."
            .formatted(
                HtmlReporter.name(comparison.first()), HtmlReporter.name(comparison.second()));
    return "<p class=\"verdict\">%s %s</p>"
            .formatted(
                Html.element("b", sentences[0]),
                Html.text(sentences.length > 1 ? sentences[1] : ""))
        + Html.element("small", key)
        + Html.list("", scores(comparison))
        + Page.GUIDE
        + Html.list("notes", notes);
  }

  private static List<String> scores(Comparison comparison) {
    return Stream.of(comparison.first(), comparison.second())
        .flatMap(
            result ->
                result
                    .describeTask()
                    .map(score -> HtmlReporter.name(result) + ": " + score)
                    .stream())
        .toList();
  }

  private static Page.Section responses(Comparison comparison) {
    Uses first = comparison.first().uses().orElseThrow();
    Uses second = comparison.second().uses().orElseThrow();
    // An input is drawn for both models if it matters to either.
    double[] ranking = Matrices.combine(1, first.importance(), 1, second.importance());
    Panel ours = new UsesFigures(first, ranking).response("Response of the first model");
    Panel theirs = new UsesFigures(second, ranking).response("Response of the second model");
    Map<String, Figure> both = new LinkedHashMap<>();
    both.put("first", requireNonNull(ours.variants().get(Panel.MAIN)));
    both.put("second", requireNonNull(theirs.variants().get(Panel.MAIN)));
    return new Page.Section(
        RESPONSES,
        "How each responds to its inputs",
        null,
        new Page.Details("", List.of(new Panel(RESPONSES, ours.caption(), true, both)), true));
  }

  private static String table(Comparison comparison) {
    List<List<String>> rows = new ArrayList<>();
    for (Comparison.Pair pair : comparison.pairs()) {
      Stream<String> numbers =
          DoubleStream.of(pair.raw(), pair.descrambled(), pair.similarity(), pair.chance())
              .mapToObj(cosine -> String.format(Locale.ROOT, "%.2f", cosine));
      rows.add(Stream.concat(Stream.of(names(pair)), numbers).toList());
    }
    return "<h2>How alike their weights are</h2>"
        + Html.table(
            List.of("Layers", "Raw", "Descrambled", "Aligned", "Aligned after shuffling"), rows)
        + Html.element(
            "p",
            KEY
                + (isMatched(comparison.pairs().get(0))
                    ? MATCHED
                    : UNMATCHED.formatted(comparison.pairs().get(0).first().criterion().name())));
  }

  private static boolean isMatched(Comparison.Pair pair) {
    return pair.first().matched() > 0 && pair.second().matched() > 0;
  }

  private static List<Panel> panels(Comparison.Pair pair) {
    Analysis first = pair.first().analysis();
    TapAxes axes = new TapAxes(pair.first());
    boolean sameShape =
        pair.aligned().numRows == first.weights().numRows
            && pair.aligned().numCols == first.weights().numCols;
    String aligned = "Second model, aligned to the first";
    Map<String, Figure> whole = new LinkedHashMap<>();
    whole.put("first", axes.weights("First model, descrambled", first));
    whole.put(
        "aligned",
        axes.weights(
            aligned,
            first,
            sameShape
                ? pair.aligned()
                : Matrices.resized(
                    pair.aligned(), first.weights().numRows, first.weights().numCols)));
    whole.put(
        "second",
        new TapAxes(pair.second()).weights("Second model, descrambled", pair.second().analysis()));
    Panel weights =
        new Panel(
            "weights",
            "All three are on one scale. In the aligned picture, the second model's neurons are recombined so that its weights come closest to the first's."
                + (sameShape ? "" : " Only as many are drawn as the first model has."),
            true,
            whole);
    if (!isMatched(pair)) return List.of(weights);
    Map<String, Figure> matched = new LinkedHashMap<>();
    matched.put("first", MainFigure.of("First model, matched", pair.first()).figure());
    matched.put("second", MainFigure.of("Second model, matched", pair.second()).figure());
    return List.of(
        new Panel(
            MainFigure.NAME,
            "Each model's matched neurons, on one scale. Neither was aligned to the other.",
            true,
            matched),
        weights);
  }
}
