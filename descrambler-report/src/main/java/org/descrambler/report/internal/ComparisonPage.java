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
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Ensemble;
import org.descrambler.Uses;
import org.descrambler.analysis.Analysis;
import org.descrambler.internal.algebra.Matrices;

/**
 * Writes compare.html: whether some models learned the same, and the responses and weights of the
 * first two.
 */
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
    for (Ensemble ensemble : comparison.ensemble().stream().toList()) {
      EnsembleSections sections = new EnsembleSections(comparison, ensemble);
      parts.addAll(sections.draw());
      files.putAll(sections.files(folder));
    }
    if (comparison.responseAgreement().isPresent()) parts.add(Page.draw(responses(comparison), 1));
    if (!layers.isEmpty()) parts.add(Page.text(table(comparison)));
    layers.forEach(section -> parts.add(Page.draw(section, layers.size())));
    String foot =
        comparison.members().stream()
            .map(member -> Html.provenance(member.provenance()))
            .collect(Collectors.joining("", "<h2>How this page was made</h2>", ""));
    List<String> warnings = PngFiles.write(files);
    List<String> names = comparison.names();
    String title =
        names.get(0)
            + " and "
            + (isOfTwo(comparison) ? names.get(1) : (names.size() - 1) + " other models");
    Files.writeString(folder.resolve("compare.html"), Page.render(title, parts, foot));
    return warnings;
  }

  private static boolean isOfTwo(Comparison comparison) {
    return comparison.members().size() == 2;
  }

  private static String names(Comparison.Pair pair) {
    return pair.first().tap() + " and " + pair.second().tap();
  }

  /** Of two models, the verdict stands in for the ensemble's first sentence. */
  private static String verdict(Comparison comparison) {
    List<String> all = comparison.ensemble().map(Ensemble::sentences).orElse(List.of());
    String[] sentences =
        (isOfTwo(comparison) ? comparison.verdict() : all.get(0)).split("(?<=\\.) ", 2);
    List<String> notes =
        Stream.concat(
                comparison.members().stream()
                    .flatMap(member -> OverviewSection.notes(member).stream()),
                comparison.notes().stream())
            .distinct()
            .toList();
    String key =
        "The first model is %s, and the second %s. Both R² and the cosine are 1 for identical models. A response is the mean slope of each output by each input."
            .formatted(comparison.names().get(0), comparison.names().get(1));
    return "<p class=\"verdict\">%s %s</p>"
            .formatted(
                Html.element("b", sentences[0]),
                Html.text(sentences.length > 1 ? sentences[1] : ""))
        + Html.list("statements", all.stream().skip(1).toList())
        + Html.element("small", key)
        + Html.list("", isOfTwo(comparison) ? scores(comparison) : List.of())
        + Page.GUIDE
        + Html.list("notes", notes);
  }

  private static List<String> scores(Comparison comparison) {
    return IntStream.range(0, 2)
        .mapToObj(
            k ->
                comparison
                    .members()
                    .get(k)
                    .describeTask()
                    .map(score -> comparison.names().get(k) + ": " + score))
        .flatMap(Optional::stream)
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
        isOfTwo(comparison)
            ? "How each responds to its inputs"
            : "How the first two respond to their inputs",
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
    return Html.element(
            "h2",
            isOfTwo(comparison)
                ? "How alike their weights are"
                : "How alike the weights of the first two are")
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
