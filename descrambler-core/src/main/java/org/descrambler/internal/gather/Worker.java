package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** One thread's propagator and running sums. */
final class Worker implements AutoCloseable {
  private static final int EXAMPLES = 4;
  final @Nullable Scorer scorer;
  private final Runner runner;
  private final boolean paired;
  private final int summing;
  private final List<Sums> sums;
  private final SplittableRandom coin = new SplittableRandom(0);
  private long seen;
  private boolean inFirstHalf;

  /** Takes the threads for the model, and those for the sums. */
  Worker(Network network, Channels channels, int threads, int summing) {
    this.summing = summing;
    runner = new Runner(network, channels, threads);
    Scoring scoring = channels.scoring();
    scorer = scoring == null ? null : new Scorer(network, scoring, channels.classes(), threads);
    paired = !channels.referents().isEmpty();
    sums = channels.all().stream().map(Sums::new).toList();
  }

  /** Adds a batch that starts near the given sample; returns how many values it gave. */
  long add(Sampled some, long start) {
    if (scorer != null) scorer.add(some);
    if (paired && seen == 0) {
      Runner.Tables asGiven = runner.unpaired(some.batch());
      sums.forEach(each -> each.keepExamples(asGiven));
    }
    Runner.Tables tables = paired ? runner.paired(some) : runner.unpaired(some.batch());
    Map<Channel.Part, int[]> parts = paired ? deal(some.rows()) : Map.of();
    Parallel.each(sums, summing, each -> each.add(tables, parts));
    for (Sums each : sums) {
      each.keepExamples(tables);
      if (!each.tallies.values().stream().allMatch(Tally::finite))
        throw InputException.ofSamples(
            "the signal at %s is NaN or infinite, some %s samples into the data"
                .formatted(each.channel.tap(), start + some.rows()),
            "Check that the data is scaled as it was in training, and that the model's weights are finite.",
            null);
    }
    return Stream.concat(tables.signals().values().stream(), tables.references().values().stream())
        .mapToLong(table -> table.rows().size())
        .sum();
  }

  /**
   * Of each two samples a coin sends one to either half, so that neither sorted nor alternating
   * classes part the halves.
   */
  private Map<Channel.Part, int[]> deal(int samples) {
    boolean[] first = new boolean[samples];
    for (int i = 0; i < samples; i++) {
      inFirstHalf = seen++ % 2 == 0 ? coin.nextBoolean() : !inFirstHalf;
      first[i] = inFirstHalf;
    }
    return Map.of(
        Channel.Part.FIRST_HALF,
        IntStream.range(0, samples).filter(i -> first[i]).toArray(),
        Channel.Part.SECOND_HALF,
        IntStream.range(0, samples).filter(i -> !first[i]).toArray(),
        Channel.Part.ALL,
        IntStream.range(0, samples).toArray());
  }

  static DMatrixRMaj examples(Tensor signal) {
    return Matrices.of(signal.rows(0, Math.min(EXAMPLES, signal.rows())));
  }

  /** Merges what it has gathered into the map, and lets go of it. */
  void addTo(Map<Tap, TapMoments> taps) {
    for (Sums each : sums) {
      taps.merge(each.channel.tap(), each.moments(), TapMoments::merge);
      // Its sums are as large as the moments.
      each.tallies.values().forEach(Tally::close);
      each.tallies.clear();
    }
  }

  @Override
  public void close() {
    sums.forEach(each -> each.tallies.values().forEach(Tally::close));
    runner.close();
    if (scorer != null) scorer.close();
  }

  /** The tallies of one channel. */
  private static final class Sums {
    private final Channel channel;
    private final Map<String, Tally> tallies = new LinkedHashMap<>();
    private DMatrixRMaj examples;

    /** How many more rows the first half has than the second. */
    private long lead;

    Sums(Channel channel) {
      this.channel = channel;
      channel.measures().forEach(measure -> tallies.put(measure.name(), measure.tally().get()));
      examples = new DMatrixRMaj(0, channel.width());
    }

    private Tensor own(Runner.Tables tables) {
      return requireNonNull(tables.signals().get(channel.signal())).rows();
    }

    void keepExamples(Runner.Tables tables) {
      if (examples.numRows == 0) examples = examples(own(tables));
    }

    /** Takes the samples of each part; without those, the rows are cut in the middle. */
    void add(Runner.Tables tables, Map<Channel.Part, int[]> parts) {
      int half = (own(tables).rows() + (lead <= 0 ? 1 : 0)) / 2;
      lead += 2L * half - own(tables).rows();
      for (Channel.Measure measure : channel.measures()) {
        Table table = requireNonNull(tables.signals().get(measure.probe()));
        int[] samples = parts.get(measure.part());
        Rows rows =
            samples == null
                ? Rows.of(cut(table.rows(), measure.part(), half))
                : new Rows(table, samples, tables.references());
        requireNonNull(tallies.get(measure.name())).add(rows);
        SignalSpool spool = channel.spools().get(measure.name());
        if (spool != null) spool.add(rows.signals());
      }
    }

    private static Tensor cut(Tensor all, Channel.Part part, int half) {
      return switch (part) {
        case FIRST_HALF -> all.rows(0, half);
        case SECOND_HALF -> all.rows(half, all.rows() - half);
        case ALL -> all;
      };
    }

    TapMoments moments() {
      Map<String, Statistic> statistics = new LinkedHashMap<>();
      tallies.forEach((name, tally) -> statistics.put(name, tally.moments()));
      return new TapMoments(channel.ofInput(), statistics, examples);
    }
  }
}
