package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.List;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Blocks;
import org.descrambler.analysis.Diagonals;

/** Repeats along the inputs, and the diagonals. */
final class BlockPanels {
  private BlockPanels() {}

  static void blocks(TapPanels panels) {
    Blocks blocks = panels.tap.analysis().blocks();
    if (blocks.autocorrelation().length < 2) return;
    String period =
        blocks.period().isPresent() ? "period " + blocks.period().getAsInt() : "no block period";
    List<Series> curves =
        panels.withControl(
            1, each -> Arrays.stream(each.blocks().autocorrelation()).skip(1).toArray());
    panels.single(
        "autocorrelation",
        "How much the rows of the weights resemble themselves when shifted. Inputs that come in repeated blocks give sharp peaks.",
        new LinePlot(
            "Row autocorrelation: " + period, "lag (inputs)", "autocorrelation", false, curves));
    if (blocks.average().isEmpty()) return;
    panels.single(
        "block-average",
        "The mean of the blocks, without its insignificant singular values.",
        panels.axes.upright(
            new Heatmap(
                "Block average",
                PlotAxis.indices("place in the block", blocks.average().get().numCols, 1),
                panels.axes.rows(panels.tap.analysis()),
                blocks.average().get(),
                "weight",
                true,
                List.of())));
  }

  static void diagonals(TapPanels panels) {
    panels.each(
        "diagonal",
        "Main diagonal",
        "The weight that joins each input to the output of the same number.",
        BlockPanels::main);
    panels.each(
        "diagonal-shares",
        "Diagonals",
        "Each diagonal's share of the squared norm.",
        BlockPanels::shares);
  }

  private static Figure main(String title, Analysis analysis) {
    Series entries = Series.indexed("", 0, analysis.diagonals().main(), 0, false);
    return new LinePlot(title, "place along the diagonal", "weight", false, List.of(entries));
  }

  private static Figure shares(String title, Analysis analysis) {
    Diagonals all = analysis.diagonals();
    String name = "main diagonal: " + Html.percent(all.share(0));
    Series shares = Series.indexed(name, all.lowestOffset(), all.shares(), 0, false);
    return new LinePlot(
        title, "offset (column − row)", "share of the squared norm", false, List.of(shares));
  }
}
