package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.RowNumbers;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.schema.TaskMetric;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Scores one thread's batches. A batch that cannot be scored voids the score, and does not end the
 * pass.
 */
public final class ScoreAccumulator implements AutoCloseable {
  private final TaskMetric metric;
  private final BatchRunner runner;
  final ResidualSampler residuals;
  private @Nullable CrossMoments sum;
  private boolean spoilt;

  /** Unless it runs the model itself, each batch must come with the model's outputs. */
  ScoreAccumulator(Network network, PassSchema schema, boolean runsTheModel, int threads) {
    metric = requireNonNull(schema.metric());
    residuals = new ResidualSampler(metric);
    runner =
        new BatchRunner(
            network,
            new PassSpec(
                List.of(),
                PassSchema.of(
                    runsTheModel
                        ? List.of(metric.output(), metric.target())
                        : List.of(metric.target()),
                    schema.classes())),
            threads);
  }

  /** A model's score on some samples; empty if they cannot be scored. */
  public static Optional<Task> task(
      Network network, PassSchema schema, List<LabelledBatch> batches, int threads) {
    if (schema.metric() == null) return Optional.empty();
    try (ScoreAccumulator scorer = new ScoreAccumulator(network, schema, true, threads)) {
      for (LabelledBatch some : batches)
        scorer.add(new Placed(some, 0, RowNumbers.ALL), Map.of(), new NonFiniteRows());
      return Optional.ofNullable(total(List.of(scorer))).flatMap(TaskMetric::task);
    }
  }

  /** Whether a pass reads the scored output anyway, in the same rows. */
  static boolean isGivenOutputs(PassSchema schema) {
    ResolvedReference scored = requireNonNull(schema.metric()).output();
    return schema.references().stream()
        .anyMatch(
            read ->
                read.kind() == Reference.Kind.OUTPUT
                    && read.quantity().name().equals(scored.quantity().name())
                    && read.perStep() == scored.perStep()
                    && read.axis().size() == scored.axis().size());
  }

  /** Takes what the pass has read for a batch. */
  void add(Placed placed, Map<Reference.Kind, SignalTable> read, NonFiniteRows nonFinite) {
    if (spoilt) return;
    LabelledBatch some = placed.batch();
    try {
      Map<Reference.Kind, SignalTable> rows = new EnumMap<>(runner.paired(some).references());
      rows.computeIfAbsent(Reference.Kind.OUTPUT, read::get);
      // A batch may be all padding.
      if (rows.values().stream().allMatch(table -> table.rows().rows() == 0)) return;
      DMatrixRMaj outputs = Matrices.of(requireNonNull(rows.get(Reference.Kind.OUTPUT)).rows());
      DMatrixRMaj targets = Matrices.of(requireNonNull(rows.get(Reference.Kind.TARGET)).rows());
      nonFinite.watch(Matrices.tensor(outputs), some.rows(), placed::number);
      residuals.add(outputs, targets, placed);
      CrossMoments score = metric.score(outputs, targets);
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
