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
        "Summed over the rows, without lag 0. Inputs that come in blocks give sharp peaks.",
        new LinePlot("Row autocorrelation: " + period, "lag", "autocorrelation", false, curves));
    if (blocks.average().isEmpty()) return;
    panels.single(
        "block-average",
        "The mean of the blocks, without its insignificant singular values.",
        Heatmap.signed(
            "Block average", "place in the block", panels.rows, blocks.average().get(), "weight"));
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
    return new LinePlot(title, "index", "weight", false, List.of(entries));
  }

  private static Figure shares(String title, Analysis analysis) {
    Diagonals all = analysis.diagonals();
    String name = "main diagonal: " + Html.percent(all.share(0));
    Series shares = Series.indexed(name, all.lowestOffset(), all.shares(), 0, false);
    return new LinePlot(title, "offset (column − row)", "share of ‖W‖²", false, List.of(shares));
  }
}
