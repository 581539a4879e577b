package org.descrambler.internal.shapley;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Table;

/** Sums over the explained rows, and the sentences on them. Its size does not grow with them. */
final class RowSummary {
  private static final int MOST_NAMED = 3;
  private static final int DIGITS = 3;

  /** Rows of one kind: how many, and the first few. */
  private static final class Tally {
    private final List<String> first = new ArrayList<>();
    private long count;

    void add(String row) {
      if (count++ < MOST_NAMED) first.add(row);
    }

    /** Takes a template for their number and their list. */
    Optional<String> sentence(String template) {
      if (count == 0) return Optional.empty();
      String more = count > MOST_NAMED ? "; and " + (count - MOST_NAMED) + " more" : "";
      return Optional.of(
          template.formatted(LogEntry.count(count, "row"), String.join("; ", first) + more));
    }
  }

  private final Shapley shapley;
  private final Players players;
  private final List<DoubleSummaryStatistics> ranges;
  private final Tally beyond = new Tally();
  private final Tally notFinite = new Tally();

  /** For each player, in how many rows it has the largest contribution to the first number. */
  private final double[] leads;

  private final Set<Integer> outputs = new TreeSet<>();
  private double margin;
  private long count;

  RowSummary(Shapley shapley) {
    this.shapley = shapley;
    players = shapley.background().players();
    leads = new double[players.count()];
    Table table = shapley.table();
    ranges =
        IntStream.range(0, table.isTabular() ? table.width() : 0)
            .mapToObj(j -> Arrays.stream(table.values(j)).summaryStatistics())
            .toList();
  }

  /** Returns whether the row could be explained. */
  boolean add(String source, Shapley.Row row, List<Attribution> found) {
    String name = "row " + row.number() + " of " + source;
    if (!found.stream().allMatch(Attribution::isFinite)) {
      notFinite.add(name);
      return false;
    }
    count++;
    leads[Matrices.largest(Vectors.map(found.get(0).shares().amounts(), Math::abs))]++;
    for (Attribution each : found) {
      outputs.add(each.output());
      margin = Math.max(margin, each.shares().margin());
    }
    farthest(row.values()).ifPresent(cell -> beyond.add(name + ", with " + cell));
    return true;
  }

  /**
   * The cell that lies farthest outside the samples' range, if one does by a standard deviation.
   */
  private Optional<String> farthest(double[] values) {
    Table table = shapley.table();
    double[] excess =
        Vectors.of(
            ranges.size(),
            j -> {
              double distance =
                  Math.max(ranges.get(j).getMin() - values[j], values[j] - ranges.get(j).getMax());
              return distance <= 0 || table.column(j).isCategorical()
                  ? 0
                  : distance / table.deviations()[j];
            });
    if (Arrays.stream(excess).noneMatch(each -> each > 1)) return Optional.empty();
    int j = Matrices.largest(excess);
    Table.Column column = table.column(j);
    return Optional.of(
        "%s = %s where they have %s to %s"
            .formatted(
                column.name(),
                column.describe(values[j]),
                column.describe(ranges.get(j).getMin()),
                column.describe(ranges.get(j).getMax())));
  }

  long count() {
    return count;
  }

  Optional<String> leading() {
    String counts =
        Arrays.stream(Matrices.fallingOrder(leads))
            .limit(MOST_NAMED)
            .filter(player -> leads[player] > 0)
            .mapToObj(
                player ->
                    "of %s in %s".formatted(players.names().get(player), (long) leads[player]))
            .collect(Collectors.joining(", "));
    return Optional.of(
        "Of the %s explained rows, the largest contribution to %s is that %s."
            .formatted(count, subject(), counts));
  }

  private String subject() {
    if (shapley.info().hasClasses() && outputs.size() > 1) return "the predicted class";
    if (shapley.hasManyOutputs()) return "the largest output";
    return shapley.name(outputs.iterator().next());
  }

  String method() {
    Background background = shapley.background();
    String accuracy =
        background.isExact()
            ? "They are exact."
            : "They are sampled, and each is within %s of the exact one."
                .formatted(Decimals.significant(margin, 2));
    return "Contributions are Shapley values%s, and the base is the mean over a background of %s. %s%s"
        .formatted(
            players.areBlocks() ? " of " + players.count() + " blocks of neighbours" : "",
            LogEntry.count(background.size(), "sample"),
            accuracy,
            shapley.hasManyOutputs()
                ? " Of the model's many outputs, only each row's largest is explained."
                : "");
  }

  List<String> warnings() {
    return Stream.of(
            notFinite.sentence(
                "Warning: the model is not finite on %s, or on their mixtures with the background, so these are left out: %s."),
            beyond.sentence(
                "Warning: the model may extrapolate for %s far outside the samples: %s."),
            skewedBase())
        .flatMap(Optional::stream)
        .toList();
  }

  /** A curve's tail is nearly always 0, so that its mean is far from its median for no fault. */
  private Optional<String> skewedBase() {
    if (shapley.hasManyOutputs()) return Optional.empty();
    for (int output : outputs) {
      double[] values = shapley.inBackground(output);
      double median = Vectors.quantile(values, 0.5);
      if (Math.abs(Vectors.mean(values) - median) > Vectors.spread(values))
        return Optional.of(
            "Warning: a few samples dominate the background, whose mean %s is %s where its median is %s. They weigh on every contribution, so leave them out of the data if they are faulty."
                .formatted(
                    shapley.name(output),
                    Decimals.significant(Vectors.mean(values), DIGITS),
                    Decimals.significant(median, DIGITS)));
    }
    return Optional.empty();
  }
}
