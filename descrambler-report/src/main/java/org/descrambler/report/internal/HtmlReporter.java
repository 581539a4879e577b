package org.descrambler.report.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Equations;
import org.descrambler.Export;
import org.descrambler.Prediction;
import org.descrambler.ReportLevel;
import org.descrambler.Reporter;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.ParallelStage;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Side;
import org.descrambler.support.Names;

/** Writes a result, its equations or a comparison as one page, and its figures as PNG files. */
public final class HtmlReporter implements Reporter {
  private static final int THREADS = Runtime.getRuntime().availableProcessors();

  /** The analyses of up to this many taps show at first, where no match speaks for itself. */
  private static final int FEW = 4;

  private static final String NOT_ASKED =
      "<p>This page is about the model's layers. To learn which inputs it uses, run explain, or add --uses.</p>";

  @Override
  public List<String> write(Result result, Export export, Path folder) throws IOException {
    return write(result, export, folder, Monitor.NONE);
  }

  @Override
  public List<String> write(Result result, Export export, Path folder, Monitor monitor)
      throws IOException {
    Set<String> warnings = ConcurrentHashMap.newKeySet();
    int count = result.taps().size();
    // Each tap is drawn and let go of, so that the heap never holds the figures of all.
    List<Page.Drawn> layers =
        new ParallelStage("Drawing", monitor, threads(result))
            .map(
                result.taps(),
                TapResult::tap,
                tap -> tap.analysis().weights().getNumElements(),
                tap -> {
                  Path own = folder.resolve(tap.directory());
                  List<Panel> panels = new ArrayList<>(HistoryPanels.of(result.history(), tap));
                  panels.addAll(TapPanels.of(tap));
                  Page.Section section = section(result, export, tap, panels);
                  Map<Path, Figure> files =
                      new LinkedHashMap<>(
                          Map.of(
                              own.resolve(MainFigure.NAME + ".png"),
                              requireNonNull(section.main()).picture().figure()));
                  if (result.reportLevel() == ReportLevel.FULL)
                    panels.forEach(panel -> panel.addTo(files, own));
                  return Parallel.beside(
                      count == 1,
                      () -> Page.draw(section, count),
                      () -> warnings.addAll(PngFiles.write(files)));
                });
    List<Page.Drawn> sections = new ArrayList<>(List.of(Page.text(Verdicts.html(result, export))));
    for (PredictionSection rows :
        result.explanations().map(PredictionSection::new).stream().toList()) {
      sections.add(rows.draw());
      warnings.addAll(PngFiles.write(rows.files(folder)));
    }
    Optional<Equations> equations = result.equations();
    if (equations.isPresent() && !equations.get().all().isEmpty()) {
      sections.addAll(EquationSection.all(equations.get()));
      warnings.addAll(EquationFiles.write(equations.get().all(), folder));
    }
    result.noResponse().map(UsesSection::unavailable).ifPresent(sections::add);
    if (result.uses().isEmpty())
      sections.add(
          Page.text(
              Html.list("notes", notes(result))
                  + (result.noResponse().isEmpty() ? NOT_ASKED : "")
                  + Page.GUIDE));
    result
        .uses()
        .map(UsesSection::new)
        .ifPresent(
            uses ->
                sections.add(
                    Parallel.beside(
                        true,
                        () -> uses.draw(notes(result)),
                        () ->
                            warnings.addAll(
                                PngFiles.write(
                                    uses.files(
                                        folder, result.reportLevel() == ReportLevel.FULL))))));
    ErrorSection.of(result).map(errors -> Page.draw(errors, 1)).ifPresent(sections::add);
    sections.add(Page.text(OverviewSection.html(result)));
    sections.addAll(layers);
    if (result.reading().isPresent())
      sections.add(
          Page.draw(
              new Page.Section(
                  FirstSamples.ID,
                  "The first samples, as they were read",
                  null,
                  FirstSamples.of(result)),
              count));
    String foot =
        (export.hasModel() ? ExportSection.html(result, export) : "")
            + "<h2>How this page was made</h2>"
            + Html.provenance(result.provenance());
    Files.writeString(
        folder.resolve("report.html"),
        Page.render(
            name(result) + (export.hasModel() ? ", descrambled" : ", explained"), sections, foot));
    return List.copyOf(warnings);
  }

  /** Where there is no equation at all, the reason stands among the notes. */
  private static List<String> notes(Result result) {
    Stream<String> missing =
        result.equations().filter(found -> found.all().isEmpty()).stream()
            .flatMap(found -> found.missing().stream());
    return Stream.concat(missing, OverviewSection.notes(result).stream()).toList();
  }

  @Override
  public List<String> write(Equations equations, Path folder) throws IOException {
    List<Page.Drawn> sections = new ArrayList<>();
    sections.add(
        Page.text(equations.describeTask().map(score -> Html.element("p", score)).orElse("")));
    sections.addAll(EquationSection.all(equations));
    sections.add(
        Page.text(
            Html.list(
                    "notes",
                    Stream.concat(equations.reading().stream(), equations.notes().stream())
                        .toList())
                + Page.GUIDE));
    String model =
        equations.provenance().modelFiles().keySet().stream().findFirst().orElse("The network");
    String foot = "<h2>How this page was made</h2>" + Html.provenance(equations.provenance());
    Files.writeString(
        folder.resolve("equation.html"), Page.render(model + ", as an equation", sections, foot));
    return EquationFiles.write(equations.all(), folder);
  }

  /** As many as the heap has room for: a tap's figures take some thirty times its weights. */
  private static int threads(Result result) {
    long largest =
        result.network().layers().stream()
            .mapToLong(layer -> (long) layer.inputs() * layer.outputs())
            .reduce(1, Math::max);
    return Parallel.affordable(THREADS, 30 * 8 * largest);
  }

  private static Page.Section section(
      Result result, Export export, TapResult tap, List<Panel> panels) {
    boolean open = result.reference().isEmpty() && result.taps().size() <= FEW;
    Page.Headline headline =
        new Page.Headline(
            MainFigure.of(title(tap), tap),
            TapCaption.of(tap, result),
            tap.prediction().map(Prediction::byNeuron).orElse(new double[0]),
            MainFigure.isDeep(tap) || MainFigure.isOneRowOfATable(tap)
                ? new Page.Needs(WeightPanels.needs(tap), TapCaption.needs(tap))
                : null);
    Page.Details details =
        new Page.Details(DetailText.tap(tap, export), TapPanels.meaningful(tap, panels), open);
    String where = tap.tap().side() == Side.PRE ? "before" : "after";
    return new Page.Section(
        tap.directory(),
        "Layer %s: %s, %s its activation".formatted(tap.layerNumber(), tap.tap().layer(), where),
        headline,
        details);
  }

  private static String title(TapResult tap) {
    return (tap.tap().side() == Side.PRE ? "Weights of " : "Weights that read ")
        + tap.tap().layer()
        + ", descrambled";
  }

  @Override
  public List<String> write(Comparison comparison, Path folder) throws IOException {
    return ComparisonPage.write(comparison, folder);
  }

  private static String name(Result result) {
    return result.network().files().stream().map(Names::of).findFirst().orElse("The network");
  }
}
