package org.descrambler.report.internal;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import org.descrambler.Axis;
import org.descrambler.Explanation;
import org.descrambler.Explanations;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Why the chosen rows get their values: figures for each of a few, or one summary of many. */
final class PredictionSection {
  private static final String ID = "predictions";
  private static final int MOST_DOTS = 300;
  private static final int DIGITS = 4;
  private static final String FILE =
      "The file predictions.csv beside this page has every contribution.";

  private final Explanations all;
  private final Axis axis;
  private final int[] blocks;
  private final boolean inBlocks;
  private final List<Panel> panels = new ArrayList<>();

  PredictionSection(Explanations all) {
    this.all = all;
    axis = all.inputAxis();
    blocks = all.blocks();
    inBlocks = blocks[blocks.length - 1] < blocks.length - 1;
    if (all.count() > all.examples().size()) panels.add(summary());
    else
      for (int k = 0; k < all.count(); k++) addRow("prediction-" + (k + 1), all.examples().get(k));
  }

  Page.Drawn draw() {
    String html = Html.list("statements", all.sentences()) + Html.element("small", FILE);
    String heading =
        all.count() == 1 ? "Why this row gets its value" : "Why these rows get their values";
    return Page.draw(new Page.Section(ID, heading, null, new Page.Details(html, panels, true)), 1);
  }

  /** Its figures, by their files in the result's folder. */
  Map<Path, Figure> files(Path folder) {
    Map<Path, Figure> files = new LinkedHashMap<>();
    panels.forEach(panel -> panel.addTo(files, folder));
    return files;
  }

  private void addRow(String id, Explanations.Example example) {
    Explanation own = example.explanation();
    String row = "Row %s of %s".formatted(own.row(), own.source());
    panels.add(
        UsesFigures.panel(
            id,
            "From the base, red bars raise the value and blue ones lower it.",
            waterfall(row, own)));
    if (!axis.isOrdered() && axis.grid().isEmpty()) return;
    double[] amounts =
        own.contributions().stream().mapToDouble(Explanation.Contribution::amount).toArray();
    Figure values = along(row + ", as it was read", example.inputs(), "value");
    panels.add(
        UsesFigures.panel(
            id + "-input",
            "Before any scaling that the model does itself.",
            values instanceof Tiles tiles ? tiles.asPhotos(tiles.title()) : values));
    panels.add(
        UsesFigures.panel(
            id + "-places",
            "Each value is drawn with the contribution of its whole block.",
            along(
                row + ": where " + own.output() + " comes from",
                Matrices.pick(amounts, blocks),
                "contribution")));
  }

  /** A number for each input, as an image or as a curve. */
  private Figure along(String title, double[] values, String unit) {
    if (axis.grid().isPresent())
      return Tiles.of(
              title,
              DMatrixRMaj.wrap(1, values.length, values),
              Axis.labels(List.of("")),
              axis.grid().get())
          .in(unit);
    return new LinePlot(
        title,
        axis.name(),
        unit,
        false,
        List.of(new Series("", Vectors.of(values.length, axis::at), values, 0, false)));
  }

  private Figure waterfall(String title, Explanation own) {
    List<Explanation.Contribution> ranked = own.ranked();
    int room = Bars.MOST_DRAWN - 2;
    int named = ranked.size() <= room ? ranked.size() : room - 1;
    List<String> names = new ArrayList<>(List.of("base"));
    DoubleStream.Builder values = DoubleStream.builder().add(own.base());
    for (Explanation.Contribution each : ranked.subList(0, named)) {
      String cell = each.category().orElseGet(() -> Decimals.significant(each.input(), DIGITS));
      names.add(inBlocks ? each.name() : each.name() + " = " + cell);
      values.add(each.amount());
    }
    if (named < ranked.size()) {
      names.add("the other " + (ranked.size() - named));
      values.add(ranked.stream().skip(named).mapToDouble(Explanation.Contribution::amount).sum());
    }
    names.add("prediction");
    return new Bars(
        title,
        names,
        values.add(own.value()).build().toArray(),
        own.output(),
        Bars.Style.WATERFALL);
  }

  /** Of evenly spaced rows, each with its first value or its predicted class. */
  private Panel summary() {
    long stride = (all.count() + MOST_DOTS - 1) / MOST_DOTS;
    Spaced spaced = new Spaced(stride);
    all.forEach(spaced);
    List<Explanation> rows = spaced.rows;
    List<String> outputs = rows.stream().map(Explanation::output).distinct().toList();
    String subject = outputs.size() == 1 ? outputs.get(0) : "each row's largest output";
    String some =
        stride == 1
            ? ""
            : " Only %s evenly spaced rows of the %s are drawn."
                .formatted(rows.size(), all.count());
    double[] sizes =
        Vectors.of(
            rows.get(0).contributions().size(),
            k ->
                rows.stream()
                    .mapToDouble(row -> Math.abs(row.contributions().get(k).amount()))
                    .average()
                    .orElseThrow());
    if (inBlocks && axis.kind() != Axis.Kind.LABELS)
      return UsesFigures.panel(
          ID,
          "Each value is drawn with the mean size of its whole block's contribution." + some,
          along(
              "Where " + subject + " comes from",
              Matrices.pick(sizes, blocks),
              "mean absolute contribution"));
    return UsesFigures.panel(
        ID,
        "Each row has a dot in each line. Its colour gives the third of the rows that its value is in. The lines are ranked by their mean size, which can differ from the ranking by importance."
            + some,
        swarm(subject, rows, sizes));
  }

  /** Keeps the first explanation of one row in so many. */
  private static final class Spaced implements Consumer<Explanation> {
    private final long stride;
    private final List<Explanation> rows = new ArrayList<>();
    private @Nullable Explanation last;
    private long seen;

    Spaced(long stride) {
      this.stride = stride;
    }

    @Override
    public void accept(Explanation own) {
      boolean sameRow =
          last != null && last.row() == own.row() && last.source().equals(own.source());
      last = own;
      if (!sameRow && seen++ % stride == 0) rows.add(own);
    }
  }

  private static Figure swarm(String subject, List<Explanation> rows, double[] sizes) {
    int[] leading = Arrays.stream(Matrices.fallingOrder(sizes)).limit(Bars.MOST_DRAWN).toArray();
    Strips strips =
        new Strips(
            Arrays.stream(leading)
                .mapToObj(k -> rows.get(0).contributions().get(k).name())
                .toList());
    Strips.Dots low = strips.dots("low value", 0);
    Strips.Dots middle = strips.dots("middle", Palette.GREY);
    Strips.Dots high = strips.dots("high value", 1);
    Strips.Dots category = strips.dots("category", 2);
    SplittableRandom jitter = new SplittableRandom(0);
    for (int line = 0; line < leading.length; line++) {
      int column = leading[line];
      List<Explanation.Contribution> cells =
          rows.stream().map(row -> row.contributions().get(column)).toList();
      double[] inputs = cells.stream().mapToDouble(Explanation.Contribution::input).toArray();
      for (Explanation.Contribution cell : cells) {
        // Ties share their middle rank, so that the zeros of a sparse column are not called high.
        double rank = Vectors.mean(Vectors.map(inputs, other -> Math.signum(cell.input() - other)));
        Strips.Dots third = Math.abs(rank) <= 1 / 3.0 ? middle : rank < 0 ? low : high;
        (cell.category().isPresent() ? category : third)
            .add(cell.amount(), line + jitter.nextDouble(-0.3, 0.3));
      }
    }
    return strips.figure(
        UsesFigures.ofLeading("Contributions to " + subject, sizes.length), "contribution");
  }
}
