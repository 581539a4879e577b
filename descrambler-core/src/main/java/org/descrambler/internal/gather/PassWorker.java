package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.statistics.Accumulator;
import org.descrambler.internal.statistics.SampleRows;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.internal.statistics.Statistic;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** One thread's propagator and running sums. */
final class PassWorker implements AutoCloseable {
  private static final int EXAMPLES = 4;
  final @Nullable ScoreAccumulator scorer;
  private final BatchRunner runner;
  private final boolean paired;
  private final int summing;
  private final List<Sums> sums;
  private final SplittableRandom coin = new SplittableRandom(0);
  private final NonFiniteRows nonFinite;

  /** The first sums that are not finite. The pass then goes on only to name the samples. */
  private @Nullable Sums spoilt;

  private boolean padded;
  private long seen;
  private boolean inFirstHalf;

  /** Takes the threads for the model, and those for the sums. */
  PassWorker(Network network, PassSpec specs, int threads, int summing, NonFiniteRows nonFinite) {
    this.nonFinite = nonFinite;
    this.summing = summing;
    runner = new BatchRunner(network, specs, threads);
    PassSchema schema = specs.schema();
    scorer =
        schema.metric() == null
            ? null
            : new ScoreAccumulator(
                network, schema, !ScoreAccumulator.isGivenOutputs(schema), threads);
    paired = !specs.schema().references().isEmpty();
    sums = specs.all().stream().map(Sums::new).toList();
  }

  /** Adds a batch, and any rows whose output is not finite; returns how many values it gave. */
  long add(Placed placed) {
    if (spoilt != null) {
      findCulprits(placed, spoilt);
      return 0;
    }
    LabelledBatch some = placed.batch();
    if (paired && seen == 0) {
      BatchRunner.Tables asGiven = runner.unpaired(some.batch());
      sums.forEach(each -> each.keepExamples(asGiven));
    }
    BatchRunner.Tables tables = paired ? runner.paired(some) : runner.unpaired(some.batch());
    SignalTable outputs = tables.references().get(Reference.Kind.OUTPUT);
    if (outputs != null) nonFinite.watch(outputs.rows(), some.rows(), placed::number);
    if (scorer != null) scorer.add(placed, tables.references(), nonFinite);
    Map<TapStatisticsSpec.Part, int[]> parts = paired ? deal(some.rows()) : Map.of();
    Parallel.each(sums, summing, each -> each.add(tables, parts));
    for (Sums each : sums) {
      each.keepExamples(tables);
      if (spoilt == null && !each.accumulators.values().stream().allMatch(Accumulator::finite))
        spoilt = each;
    }
    padded |= Masks.isPadded(some.batch());
    if (spoilt != null) findCulprits(placed, spoilt);
    return Stream.concat(tables.signals().values().stream(), tables.references().values().stream())
        .mapToLong(table -> table.rows().size())
        .sum();
  }

  /** The samples run one at a time, since a model may give their signals in any order. */
  private void findCulprits(Placed placed, Sums failed) {
    Predicate<LabelledBatch> isFinite =
        some -> Matrices.finite(failed.own(runner.unpaired(some.batch())).toDoubles());
    if (isFinite.test(placed.batch())) return;
    for (int i = 0; i < placed.batch().rows() && !nonFinite.isFull(); i++)
      if (!isFinite.test(placed.batch().rows(i, 1))) nonFinite.add(placed.number(i));
    if (nonFinite.isFull()) throw notFinite(failed);
  }

  private InputException notFinite(Sums failed) {
    return InputException.ofSamples(
        "the model is NaN or infinite%s, already in the signal at %s"
            .formatted(nonFinite.clause(), failed.spec.tap()),
        padded
            ? "Check that no sequence is all padding, and that the model's weights are finite."
            : "Check that the data is scaled as it was in training, and that the model's weights are finite.",
        null);
  }

  /**
   * Of each two samples a coin sends one to either half, so that neither sorted nor alternating
   * classes part the halves.
   */
  private Map<TapStatisticsSpec.Part, int[]> deal(int samples) {
    boolean[] first = new boolean[samples];
    for (int i = 0; i < samples; i++) {
      inFirstHalf = seen++ % 2 == 0 ? coin.nextBoolean() : !inFirstHalf;
      first[i] = inFirstHalf;
    }
    return Map.of(
        TapStatisticsSpec.Part.FIRST_HALF,
        IntStream.range(0, samples).filter(i -> first[i]).toArray(),
        TapStatisticsSpec.Part.SECOND_HALF,
        IntStream.range(0, samples).filter(i -> !first[i]).toArray(),
        TapStatisticsSpec.Part.ALL,
        IntStream.range(0, samples).toArray());
  }

  static DMatrixRMaj examples(Tensor signal) {
    return Matrices.of(signal.rows(0, Math.min(EXAMPLES, signal.rows())));
  }

  /** Merges what it has gathered into the map, and lets go of it. */
  void addTo(Map<Tap, TapMoments> taps) {
    if (spoilt != null) throw notFinite(spoilt);
    for (Sums each : sums) {
      taps.merge(each.spec.tap(), each.moments(), TapMoments::merge);
      // Its sums are as large as the moments.
      each.accumulators.values().forEach(Accumulator::close);
      each.accumulators.clear();
    }
  }

  @Override
  public void close() {
    sums.forEach(each -> each.accumulators.values().forEach(Accumulator::close));
    runner.close();
    if (scorer != null) scorer.close();
  }

  /** The tallies of one channel. */
  private static final class Sums {
    private final TapStatisticsSpec spec;
    private final Map<String, Accumulator> accumulators = new LinkedHashMap<>();
    private DMatrixRMaj examples;

    /** How many more rows the first half has than the second. */
    private long lead;

    Sums(TapStatisticsSpec spec) {
      this.spec = spec;
      spec.measures()
          .forEach(measure -> accumulators.put(measure.name(), measure.accumulator().get()));
      examples = new DMatrixRMaj(0, spec.width());
    }

    private Tensor own(BatchRunner.Tables tables) {
      return requireNonNull(tables.signals().get(spec.signal())).rows();
    }

    void keepExamples(BatchRunner.Tables tables) {
      if (examples.numRows == 0) examples = examples(own(tables));
    }

    /** Takes the samples of each part; without those, the rows are cut in the middle. */
    void add(BatchRunner.Tables tables, Map<TapStatisticsSpec.Part, int[]> parts) {
      int half = (own(tables).rows() + (lead <= 0 ? 1 : 0)) / 2;
      lead += 2L * half - own(tables).rows();
      for (TapStatisticsSpec.Measure measure : spec.measures()) {
        SignalTable table = requireNonNull(tables.signals().get(measure.probe()));
        int[] samples = parts.get(measure.part());
        SampleRows rows =
            samples == null
                ? SampleRows.of(cut(table.rows(), measure.part(), half))
                : new SampleRows(table, samples, tables.references());
        requireNonNull(accumulators.get(measure.name())).add(rows);
        SignalSpool spool = spec.spools().get(measure.name());
        if (spool != null) spool.add(rows.signals());
      }
    }

    private static Tensor cut(Tensor all, TapStatisticsSpec.Part part, int half) {
      return switch (part) {
        case FIRST_HALF -> all.rows(0, half);
        case SECOND_HALF -> all.rows(half, all.rows() - half);
        case ALL -> all;
      };
    }

    TapMoments moments() {
      Map<String, Statistic> statistics = new LinkedHashMap<>();
      accumulators.forEach((name, accumulator) -> statistics.put(name, accumulator.moments()));
      return new TapMoments(spec.ofInput(), statistics, examples);
    }
  }
}
