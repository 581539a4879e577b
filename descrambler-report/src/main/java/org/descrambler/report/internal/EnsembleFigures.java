package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.Ensemble;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** The figures of how far several models agree. Bands span the models that are not odd. */
final class EnsembleFigures {
  /** So many models get a colour each. The palette's last two are grey and black. */
  private static final int MOST_COLOURED = 6;

  private final Ensemble ensemble;
  private final List<Ensemble.Member> members;
  private final Axis inputs;
  private final String band;

  EnsembleFigures(Ensemble ensemble) {
    this.ensemble = ensemble;
    members = ensemble.members();
    inputs = ensemble.inputAxis();
    band =
        members.stream().anyMatch(Ensemble.Member::odd)
            ? " The shaded band spans the models that are not odd."
            : " The shaded band spans the models.";
  }

  /**
   * Each member's answer to the typical sample and to the worst, if the outputs lie along a
   * quantity.
   */
  List<Panel> answers() {
    if (!ensemble.outputAxis().isOrdered()) return List.of();
    List<Panel> panels =
        new ArrayList<>(
            List.of(
                answers(
                    "answers-typical",
                    ensemble.typicalRow(),
                    "where their difference is typical")));
    ensemble.differingRows().stream()
        .limit(1)
        .forEach(row -> panels.add(answers("answers-worst", row, "where they differ most")));
    return panels;
  }

  private Panel answers(String id, Ensemble.Row row, String which) {
    Axis outputs = ensemble.outputAxis();
    String title =
        "Answers to %s, %s"
            .formatted(row.number() > 0 ? "sample " + row.number() : "a sample", which);
    List<double[]> curves = List.of(row.answers().get2DData());
    return UsesFigures.panel(
        id,
        "Trust a feature as far as the models agree on it." + band,
        lines(
            title,
            new Axes(outputs.name(), "output", Vectors.of(outputs.size(), outputs::at)),
            curves));
  }

  Panel importance() {
    List<double[]> percents =
        members.stream().map(own -> Vectors.map(own.importance(), share -> 100 * share)).toList();
    String title = "Importance of each input";
    String unit = "% of the importance";
    String caption = "Each input's share of what moves the output, in each model.";
    if (inputs.grid().isPresent())
      return UsesFigures.panel("importance", caption, tiles(title, unit, percents));
    Figure figure =
        inputs.isOrdered()
            ? lines(
                title,
                new Axes(inputs.name(), unit, Vectors.of(inputs.size(), inputs::at)),
                percents)
            : strips(title, unit, ensemble.inputs(), percents);
    return UsesFigures.panel("importance", caption + band, figure);
  }

  List<Panel> responses() {
    List<Panel> panels = new ArrayList<>();
    for (Ensemble.Curves response : ensemble.responses()) {
      Dependence own = response.byMember();
      List<double[]> slopes = List.copyOf(own.outputs().values());
      String id = "response-" + (panels.size() + 1);
      String title = "Response of " + response.quantity();
      String caption =
          "The mean slope by each input"
              + (inputs.isOrdered() ? "." : ", times that input's standard deviation.");
      if (inputs.isOrdered())
        panels.add(
            UsesFigures.panel(
                id,
                caption + band,
                lines(title, new Axes(own.name(), "slope", own.values()), slopes)));
      else if (inputs.grid().isPresent() && own.values().length == inputs.size())
        panels.add(UsesFigures.panel(id, caption, tiles(title, UsesFigures.SCALED, slopes)));
      else
        panels.add(
            UsesFigures.panel(
                id, caption + band, strips(title, UsesFigures.SCALED, own.categories(), slopes)));
    }
    return panels;
  }

  List<Panel> curves() {
    List<Panel> panels = new ArrayList<>();
    for (Ensemble.Curves curve : ensemble.curves()) {
      Dependence own = curve.byMember();
      List<double[]> values = List.copyOf(own.outputs().values());
      Figure figure =
          own.categories().isEmpty()
              ? lines(
                  "Against " + own.name(),
                  new Axes(own.name(), curve.quantity(), own.values()),
                  values)
              : strips("By " + own.name(), curve.quantity(), own.categories(), values);
      String caption =
          "The output when this column is set to each value, and the others stay as each sample has them.";
      panels.add(UsesFigures.panel("curve-" + (panels.size() + 1), caption + band, figure));
    }
    return panels;
  }

  /** The labels of a plot, and the places along it. */
  private record Axes(String across, String up, double[] places) {}

  private Figure lines(String title, Axes axes, List<double[]> byMember) {
    double[] x = axes.places();
    List<DoubleSummaryStatistics> spans =
        IntStream.range(0, x.length).mapToObj(i -> span(byMember, i)).toList();
    List<Series> series = new ArrayList<>();
    series.add(
        Series.band(
            x,
            Vectors.of(x.length, i -> spans.get(i).getMin()),
            Vectors.of(x.length, i -> spans.get(i).getMax())));
    for (int k = 0; k < members.size(); k++)
      series.add(new Series(legend(k), x, byMember.get(k), colour(k), false));
    series.add(
        new Series(
            "mean", x, Vectors.of(x.length, i -> spans.get(i).getAverage()), Palette.BLACK, true));
    return new LinePlot(title, axes.across(), axes.up(), false, series);
  }

  private Figure strips(String title, String unit, List<String> names, List<double[]> byMember) {
    double[] sizes =
        Vectors.of(
            names.size(),
            j -> byMember.stream().mapToDouble(own -> Math.abs(own[j])).max().orElseThrow());
    int[] leading = Arrays.stream(Matrices.fallingOrder(sizes)).limit(Bars.MOST_DRAWN).toArray();
    Strips strips = new Strips(Arrays.stream(leading).mapToObj(names::get).toList());
    for (int line = 0; line < leading.length; line++) {
      DoubleSummaryStatistics span = span(byMember, leading[line]);
      strips.range(line, span.getMin(), span.getMax());
    }
    for (int k = 0; k < members.size(); k++) {
      Strips.Dots dots = strips.dots(legend(k), colour(k));
      // Models that agree would hide one another.
      double shift = 0.5 * k / (members.size() - 1) - 0.25;
      for (int line = 0; line < leading.length; line++)
        dots.add(byMember.get(k)[leading[line]], line + shift);
    }
    return strips.figure(UsesFigures.ofLeading(title, names.size()), unit);
  }

  private Figure tiles(String title, String unit, List<double[]> byMember) {
    Axis names = Axis.labels(members.stream().map(Ensemble.Member::name).toList());
    return Tiles.of(
            title,
            new DMatrixRMaj(byMember.toArray(double[][]::new)),
            names,
            inputs.grid().orElseThrow())
        .in(unit);
  }

  private DoubleSummaryStatistics span(List<double[]> byMember, int place) {
    return IntStream.range(0, members.size())
        .filter(k -> !members.get(k).odd())
        .mapToDouble(k -> byMember.get(k)[place])
        .summaryStatistics();
  }

  private int colour(int member) {
    if (members.size() <= MOST_COLOURED) return member;
    return members.get(member).odd() ? 1 : 0;
  }

  /** Of many models, only the odd ones are named. */
  private String legend(int member) {
    Ensemble.Member own = members.get(member);
    if (own.odd()) return own.name() + " (odd)";
    return members.size() <= MOST_COLOURED ? own.name() : "";
  }
}
