package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** One thread's propagator and running sums. */
final class Worker implements AutoCloseable {
  private static final int EXAMPLES = 4;
  private final List<Probe> probes;
  private final ActivationPropagator propagator;
  private final List<Sums> sums;

  Worker(Network network, List<Channel> channels, int threads) {
    probes =
        channels.stream()
            .flatMap(channel -> channel.measures().stream())
            .map(Channel.Measure::probe)
            .distinct()
            .toList();
    propagator = network.signals(probes, threads);
    sums = channels.stream().map(Sums::new).toList();
  }

  /** Adds a batch that starts near the given sample; returns how many values its signals had. */
  long add(Batch batch, long start) {
    List<Tensor> tensors = propagator.run(batch);
    for (Sums each : sums) {
      each.add(probe -> tensors.get(probes.indexOf(probe)));
      if (!each.tallies.values().stream().allMatch(Statistic.Tally::finite))
        throw new InputException(
            "The signal at %s is NaN or infinite, some %s samples into the data. Check that the data is scaled as it was in training, and that the model's weights are finite."
                .formatted(each.channel.tap(), start + batch.rows()));
    }
    return tensors.stream().mapToLong(Tensor::size).sum();
  }

  static DMatrixRMaj examples(Tensor signal) {
    return Matrices.of(signal.rows(0, Math.min(EXAMPLES, signal.rows())));
  }

  /** Merges what it has gathered into the map. */
  void addTo(Map<Tap, TapMoments> taps) {
    sums.forEach(each -> taps.merge(each.channel.tap(), each.moments(), TapMoments::merge));
  }

  @Override
  public void close() {
    sums.forEach(each -> each.tallies.values().forEach(Statistic.Tally::close));
    propagator.close();
  }

  /** The tallies of one channel. */
  private static final class Sums {
    private final Channel channel;
    private final Map<String, Statistic.Tally> tallies = new LinkedHashMap<>();
    private DMatrixRMaj examples;

    /** How many more rows the first half has than the second. */
    private long lead;

    Sums(Channel channel) {
      this.channel = channel;
      channel.measures().forEach(measure -> tallies.put(measure.name(), measure.tally().get()));
      examples = new DMatrixRMaj(0, channel.width());
    }

    void add(Function<Probe, Tensor> signals) {
      Tensor own = signals.apply(channel.signal());
      if (examples.numRows == 0) examples = examples(own);
      int half = (own.rows() + (lead <= 0 ? 1 : 0)) / 2;
      lead += 2L * half - own.rows();
      for (Channel.Measure measure : channel.measures()) {
        Tensor all = signals.apply(measure.probe());
        Tensor rows =
            switch (measure.part()) {
              case FIRST_HALF -> all.rows(0, half);
              case SECOND_HALF -> all.rows(half, all.rows() - half);
              case ALL -> all;
            };
        requireNonNull(tallies.get(measure.name())).add(rows);
        SignalSpool spool = channel.spools().get(measure.name());
        if (spool != null) spool.add(rows);
      }
    }

    TapMoments moments() {
      Map<String, Statistic> statistics = new LinkedHashMap<>();
      tallies.forEach((name, tally) -> statistics.put(name, tally.moments()));
      return new TapMoments(channel.ofInput(), statistics, examples);
    }
  }
}
