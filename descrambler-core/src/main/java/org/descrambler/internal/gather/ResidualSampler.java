package org.descrambler.internal.gather;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.descrambler.Residuals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.schema.TaskMetric;
import org.ejml.data.DMatrixRMaj;

/** Keeps the {@link Residuals} of one thread's batches. */
final class ResidualSampler {
  private static final int WORST = 10;
  private static final int MOST_VALUES = 1 << 17;

  /** A row, and how wrong it is. */
  private record Ranked(Residuals.Row row, double error) {}

  private static final Comparator<Ranked> WORST_FIRST =
      Comparator.comparingDouble(Ranked::error)
          .reversed()
          .thenComparingLong(each -> each.row().number());

  private final TaskMetric metric;
  private final Reservoir<Residuals.Row> drawn;
  private final NavigableSet<Ranked> worst = new TreeSet<>(WORST_FIRST);

  /** How many predictions and targets are below 0, equal to it, and above it. */
  private final long[] predicted = new long[3];

  private final long[] measured = new long[3];
  private boolean perStep;

  ResidualSampler(TaskMetric metric) {
    this.metric = metric;
    int width = metric.classified() ? 1 : metric.output().axis().size();
    drawn = new Reservoir<>(Math.max(1, Math.min(TableSampler.MOST_DRAWN, MOST_VALUES / width)));
  }

  /** Takes the outputs and the targets of a batch. */
  void add(DMatrixRMaj outputs, DMatrixRMaj targets, Placed placed) {
    int samples = placed.batch().rows();
    perStep |= outputs.numRows != samples || targets.numRows != samples;
    for (int i = 0; i < samples && !perStep; i++) {
      TaskMetric.Compared one = metric.compare(Matrices.row(outputs, i), Matrices.row(targets, i));
      for (double value : one.predicted()) predicted[1 + (int) Math.signum(value)]++;
      for (double value : one.measured()) measured[1 + (int) Math.signum(value)]++;
      long number = placed.number(i);
      Supplier<Residuals.Row> row =
          () ->
              new Residuals.Row(
                  number,
                  Arrays.stream(one.predicted()).boxed().toList(),
                  Arrays.stream(one.measured()).boxed().toList());
      drawn.offer(placed.start() + i, row);
      if (one.error() > 0 && (worst.size() < WORST || one.error() > worst.last().error()))
        rank(new Ranked(row.get(), one.error()));
    }
  }

  private void rank(Ranked row) {
    worst.add(row);
    if (worst.size() > WORST) worst.pollLast();
  }

  /** Those of all their batches; empty if a sample has several rows of targets. */
  static Optional<Residuals> total(List<ResidualSampler> samplers, List<String> labels) {
    if (samplers.isEmpty() || samplers.stream().anyMatch(each -> each.perStep))
      return Optional.empty();
    ResidualSampler all = new ResidualSampler(samplers.get(0).metric);
    for (ResidualSampler each : samplers) {
      each.drawn.samples().forEach((place, row) -> all.drawn.offer(place, () -> row));
      each.worst.forEach(all::rank);
      Arrays.setAll(all.predicted, sign -> all.predicted[sign] + each.predicted[sign]);
      Arrays.setAll(all.measured, sign -> all.measured[sign] + each.measured[sign]);
    }
    long wrong =
        (all.measured[0] == 0 ? all.predicted[0] : 0)
            + (all.measured[2] == 0 ? all.predicted[2] : 0);
    double share =
        all.metric.classified()
            ? 0
            : (double) wrong / (double) Math.max(1, Arrays.stream(all.predicted).sum());
    return Optional.of(
        new Residuals(
            labels,
            all.metric.classified(),
            List.copyOf(all.drawn.samples().values()),
            all.worst.stream().map(Ranked::row).toList(),
            share));
  }
}
