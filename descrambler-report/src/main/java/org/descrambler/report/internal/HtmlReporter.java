package org.descrambler.report.internal;

import java.awt.AWTError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Export;
import org.descrambler.History;
import org.descrambler.Reporter;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;

/** Writes a result or a comparison as one page, and each figure as a PNG. */
public final class HtmlReporter implements Reporter {
  private static final int THREADS = Runtime.getRuntime().availableProcessors();

  @Override
  public List<String> write(Result result, Export export, Path folder) throws IOException {
    List<Page.Section> sections =
        Parallel.map(result.taps(), THREADS, tap -> section(tap, result.history(), export));
    return write(
        name(result) + ", descrambled",
        Summary.top(result, export),
        sections,
        () -> Html.provenance(result.provenance()),
        folder.resolve("report.html"));
  }

  @Override
  public List<String> write(Comparison comparison, Path folder) throws IOException {
    List<Page.Section> sections = new ArrayList<>();
    List<List<String>> rows = new ArrayList<>();
    for (Comparison.Pair pair : comparison.pairs()) {
      String names = pair.first().tap() + " and " + pair.second().tap();
      rows.add(
          Stream.concat(
                  Stream.of(names),
                  DoubleStream.of(pair.raw(), pair.descrambled(), pair.similarity(), pair.chance())
                      .mapToObj(r -> String.format(Locale.ROOT, "%.2f", r)))
              .toList());
      BiFunction<String, DMatrixRMaj, Figure> picture =
          (title, weights) ->
              Heatmap.signed(
                  title,
                  TapPanels.columns(pair.first()),
                  TapPanels.rows(pair.first()),
                  weights,
                  "weight");
      Map<String, Figure> pictures = new LinkedHashMap<>();
      pictures.put(
          "first", picture.apply("First model, descrambled", pair.first().analysis().weights()));
      pictures.put("aligned", picture.apply("Second model, aligned to the first", pair.aligned()));
      pictures.put(
          "second", picture.apply("Second model, descrambled", pair.second().analysis().weights()));
      sections.add(
          new Page.Section(
              Comparison.directory(pair),
              names,
              "",
              List.of(
                  new Panel(
                      "weights",
                      "Alignment is the rotation that brings the second model's weights closest to the first's.",
                      true,
                      pictures))));
    }
    String top =
        Html.table(List.of("Taps", "Raw", "Descrambled", "Aligned", "Aligned by chance"), rows)
            + Html.element(
                "p",
                "Each number is a correlation between the two models' weights. Alignment raises any correlation; the last column shows how far, with the second model's weights shuffled.")
            + Html.list(
                "notes",
                Stream.of(
                        comparison.first().notes(), comparison.second().notes(), comparison.notes())
                    .flatMap(List::stream)
                    .distinct()
                    .toList());
    return write(
        name(comparison.first()) + " and " + name(comparison.second()),
        top,
        sections,
        () ->
            Html.provenance(comparison.first().provenance())
                + Html.provenance(comparison.second().provenance()),
        folder.resolve("compare.html"));
  }

  private static Page.Section section(TapResult tap, History history, Export export) {
    List<Panel> panels = new ArrayList<>(history(history, tap));
    panels.addAll(TapPanels.of(tap));
    String heading = "Layer " + tap.layerNumber() + ": " + tap.tap();
    return new Page.Section(tap.directory(), heading, Summary.tap(tap, export), panels);
  }

  private static List<Panel> history(History history, TapResult tap) {
    List<History.Entry> entries =
        history.entries().stream().filter(entry -> entry.tap().equals(tap.tap())).toList();
    if (entries.isEmpty()) return List.of();
    Map<String, Figure> plots = new LinkedHashMap<>();
    Series raw = byEpoch("raw", entries, History.Entry::before, 1);
    Series after = byEpoch("descrambled", entries, History.Entry::after, 0);
    plots.put(
        Panel.MAIN,
        overEpochs("Objective during training", tap.criterion().name() + " objective", raw, after));
    if (entries.stream().allMatch(entry -> entry.control().isPresent())) {
      Series shuffled =
          byEpoch(
              "shuffled", entries, entry -> entry.control().orElseThrow().shuffled(), Palette.GREY);
      Series trained =
          byEpoch("trained", entries, entry -> entry.control().orElseThrow().trained(), 0);
      plots.put(
          "control",
          overEpochs("Against the control", "η/tr(C) at the optimum", shuffled, trained));
    }
    String caption = "Structure emerges where the trained layer parts from its control.";
    return List.of(new Panel("history", caption, true, plots));
  }

  private static Series byEpoch(
      String name, List<History.Entry> entries, ToDoubleFunction<History.Entry> value, int colour) {
    double[] epochs = entries.stream().mapToDouble(History.Entry::epoch).toArray();
    return new Series(name, epochs, entries.stream().mapToDouble(value).toArray(), colour, false);
  }

  private static Figure overEpochs(String title, String label, Series... series) {
    return new LinePlot(
        title,
        "epoch",
        label,
        Arrays.stream(series)
            .allMatch(line -> Arrays.stream(line.y()).allMatch(value -> value > 0)),
        List.of(series));
  }

  private static String name(Result result) {
    return result.network().files().stream().map(Names::of).findFirst().orElse("The network");
  }

  private static List<String> write(
      String title, String top, List<Page.Section> sections, Supplier<String> foot, Path page)
      throws IOException {
    List<String> warnings;
    Map<Path, Figure> files = new LinkedHashMap<>();
    for (Page.Section section : sections) {
      Path folder = page.resolveSibling(section.directory());
      for (Panel panel : section.panels())
        panel
            .variants()
            .forEach((name, figure) -> files.put(folder.resolve(panel.fileName(name)), figure));
    }
    try {
      Parallel.map(
          List.copyOf(files.entrySet()),
          THREADS,
          file -> {
            try {
              Png.write(file.getValue(), file.getKey());
              return file;
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
      warnings =
          Png.NO_TEXT.stream()
              .map(
                  reason ->
                      "The PNG figures have no labels, because Java found no font: "
                          + reason
                          + ". The page has them. Install fontconfig and a font.")
              .toList();
    } catch (LinkageError | InternalError | AWTError e) {
      warnings =
          List.of(
              "No PNG figures were drawn, because Java's graphics did not start: "
                  + InputException.reason(e)
                  + ". The page has them all. Install fontconfig and a font to get the files.");
    }
    Files.writeString(page, Page.render(title, top, sections, foot.get()));
    return warnings;
  }
}
