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
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Control;
import org.descrambler.Export;
import org.descrambler.History;
import org.descrambler.Reporter;
import org.descrambler.Result;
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
        new ArrayList<>(
            Parallel.map(
                result.taps(),
                THREADS,
                tap -> {
                  List<Panel> panels = new ArrayList<>(TapPanels.of(tap));
                  panels.addAll(
                      0,
                      history(
                          result.history().entries().stream()
                              .filter(entry -> entry.tap().equals(tap.tap()))
                              .toList(),
                          tap.criterion().name()));
                  return new Page.Section(
                      tap.directory(),
                      "Layer " + tap.layerNumber() + ": " + tap.tap(),
                      Summary.tap(tap, export),
                      panels);
                }));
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

  private static List<Panel> history(List<History.Entry> entries, String criterion) {
    if (entries.isEmpty()) return List.of();
    double[] epochs = entries.stream().mapToDouble(History.Entry::epoch).toArray();
    Map<String, Figure> plots = new LinkedHashMap<>();
    plots.put(
        Panel.MAIN,
        overEpochs(
            "Objective during training",
            criterion + " objective",
            new Series(
                "raw",
                epochs,
                entries.stream().mapToDouble(History.Entry::before).toArray(),
                1,
                false),
            new Series(
                "descrambled",
                epochs,
                entries.stream().mapToDouble(History.Entry::after).toArray(),
                0,
                false)));
    List<Control> controls = entries.stream().flatMap(entry -> entry.control().stream()).toList();
    if (controls.size() == epochs.length) {
      plots.put(
          "control",
          overEpochs(
              "Against the control",
              "η/tr(C) at the optimum",
              new Series(
                  "shuffled",
                  epochs,
                  controls.stream().mapToDouble(Control::shuffled).toArray(),
                  Palette.GREY,
                  false),
              new Series(
                  "trained",
                  epochs,
                  controls.stream().mapToDouble(Control::trained).toArray(),
                  0,
                  false)));
    }
    return List.of(
        new Panel(
            "history",
            "Structure emerges where the trained layer parts from its control.",
            true,
            plots));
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
    sections.forEach(
        section ->
            section
                .panels()
                .forEach(
                    panel ->
                        panel
                            .variants()
                            .forEach(
                                (variant, figure) ->
                                    files.put(
                                        page.resolveSibling(section.directory())
                                            .resolve(panel.fileName(variant)),
                                        figure))));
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
