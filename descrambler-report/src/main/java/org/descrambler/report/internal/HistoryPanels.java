package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.descrambler.History;
import org.descrambler.TapResult;

/** A tap's objective over the epochs of a training run. */
final class HistoryPanels {
  private HistoryPanels() {}

  static List<Panel> of(History history, TapResult tap) {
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
          overEpochs(
              "Against the control",
              tap.matched() > 0 ? "correlation" : "objective for a signal of size 1",
              shuffled,
              trained));
    }
    String caption =
        tap.matched() > 0
            ? "How closely the neurons follow their reference, by epoch. That is no measure of learning: shuffled weights may score higher."
            : "Structure emerges where the trained layer parts from its control.";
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
}
