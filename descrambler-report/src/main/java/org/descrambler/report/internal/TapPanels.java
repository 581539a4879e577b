package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.descrambler.Axis;
import org.descrambler.Picture;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import org.descrambler.internal.function.Table;

/** The figures of one tap. */
final class TapPanels {
  /** What draws each analysis, in the order of the page. */
  private static final List<Consumer<TapPanels>> DRAWINGS =
      List.of(
          WeightPanels::weights,
          FrequencyPanels::zoom,
          WeightPanels::signals,
          WeightPanels::fidelity,
          FrequencyPanels::frequencies,
          SingularPanels::singularVectors,
          BlockPanels::blocks,
          BlockPanels::diagonals,
          WeightPanels::stability,
          FrequencyPanels::bothSides);

  private static final List<String> NEED_ORDER = List.of("spectrum", "input-response", "sine-");

  final TapResult tap;
  final TapAxes axes;
  private final Map<String, Analysis> variants = new LinkedHashMap<>();
  private final List<Panel> panels = new ArrayList<>();

  private TapPanels(TapResult tap) {
    this.tap = tap;

    axes = new TapAxes(tap);
    variants.put("raw", tap.rawAnalysis());
    variants.put(Panel.MAIN, tap.analysis());
    tap.controlAnalysis().ifPresent(control -> variants.put("control", control));
  }

  /** Whether nothing but a lack of evidence speaks against an order. */
  private static boolean isUnknown(Axis axis) {
    return axis.kind() == Axis.Kind.LABELS && axis.labels().isEmpty() && !axis.evidence().isEmpty();
  }

  /** Whether an axis is of a table's columns. Many without names may be a spectrum. */
  static boolean isOfColumns(Axis axis) {
    return axis.kind() == Axis.Kind.LABELS
        && (!axis.labels().isEmpty() || axis.size() <= Table.MOST_UNNAMED);
  }

  /** Whether frequencies mean something along both sides of all the weights. */
  static boolean hasSpectra(Picture picture) {
    return picture.rows().isOrdered() && picture.columns().isOrdered();
  }

  /** Without the figures that need an order along the inputs, if those have none. */
  static List<Panel> meaningful(TapResult tap, List<Panel> panels) {
    Axis inputs = tap.picture().columns();
    if (inputs.isOrdered() || (isUnknown(inputs) && !isOfColumns(inputs))) return panels;
    boolean blocks = tap.analysis().blocks().period().isPresent();
    return panels.stream()
        .filter(panel -> blocks || !panel.id().equals("autocorrelation"))
        .filter(panel -> NEED_ORDER.stream().noneMatch(panel.id()::startsWith))
        .toList();
  }

  static List<Panel> of(TapResult tap) {
    TapPanels all = new TapPanels(tap);
    DRAWINGS.forEach(drawing -> drawing.accept(all));
    return all.panels;
  }

  void add(Panel panel) {
    panels.add(panel);
  }

  void single(String id, String caption, Figure figure) {
    add(new Panel(id, caption, false, Map.of(Panel.MAIN, figure)));
  }

  /** A figure of each variant, of which the page's switch shows one. */
  void each(String id, String title, String caption, BiFunction<String, Analysis, Figure> draw) {
    add(new Panel(id, caption, false, figures(title, draw)));
  }

  void sideBySide(
      String id, String title, String caption, BiFunction<String, Analysis, Figure> draw) {
    add(new Panel(id, caption, true, figures(title, draw)));
  }

  private Map<String, Figure> figures(String title, BiFunction<String, Analysis, Figure> draw) {
    Map<String, Figure> figures = new LinkedHashMap<>();
    variants.forEach(
        (name, analysis) -> figures.put(name, draw.apply(title + ", " + name, analysis)));
    return figures;
  }

  /** One curve of the descrambled layer, with the control's over it. */
  List<Series> withControl(int first, Function<Analysis, double[]> curve) {
    List<Series> series = new ArrayList<>();
    tap.controlAnalysis()
        .ifPresent(
            control ->
                series.add(
                    Series.indexed("control", first, curve.apply(control), Palette.GREY, false)));
    series.add(Series.indexed("descrambled", first, curve.apply(tap.analysis()), 0, false));
    return series;
  }
}
