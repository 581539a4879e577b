package org.descrambler.internal.gather;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.schema.TaskMetric;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.jspecify.annotations.Nullable;

/**
 * Scores one thread's batches. A batch that cannot be scored voids the score, and does not end the
 * pass.
 */
public final class ScoreAccumulator implements AutoCloseable {
  private final TaskMetric metric;
  private final BatchRunner runner;
  private @Nullable CrossMoments sum;
  private boolean spoilt;

  ScoreAccumulator(Network network, TaskMetric metric, List<String> classes, int threads) {
    this.metric = metric;
    runner =
        new BatchRunner(
            network,
            new PassSpec(
                List.of(),
                new PassSchema(
                    List.of(metric.output(), metric.target()),
                    classes,
                    null,
                    List.of(),
                    Optional.empty())),
            threads);
  }

  /** A model's score on some samples; empty if they cannot be scored. */
  public static Optional<Task> task(
      Network network, PassSchema schema, List<LabelledBatch> batches, int threads) {
    if (schema.metric() == null) return Optional.empty();
    try (ScoreAccumulator scorer =
        new ScoreAccumulator(network, schema.metric(), schema.classes(), threads)) {
      batches.forEach(scorer::add);
      return Optional.ofNullable(total(List.of(scorer))).flatMap(TaskMetric::task);
    }
  }

  void add(LabelledBatch some) {
    if (spoilt) return;
    try {
      Map<Reference.Kind, SignalTable> rows = runner.paired(some).references();
      // A batch may be all padding.
      if (rows.values().stream().allMatch(table -> table.rows().rows() == 0)) return;
      CrossMoments score = metric.score(rows);
      sum = sum == null ? score : sum.merge(score);
    } catch (InputException e) {
      spoilt = true;
    }
  }

  /** The score of all their batches, unless one could not be scored. */
  static @Nullable CrossMoments total(List<ScoreAccumulator> scorers) {
    if (scorers.stream().anyMatch(scorer -> scorer.spoilt)) return null;
    return scorers.stream()
        .flatMap(scorer -> Stream.ofNullable(scorer.sum))
        .reduce(CrossMoments::merge)
        .filter(score -> Matrices.finite(score.signalMean()))
        .orElse(null);
  }

  @Override
  public void close() {
    runner.close();
  }
}
