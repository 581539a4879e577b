package org.descrambler.internal.moments;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** One thread's propagator and accumulators. */
final class Worker implements AutoCloseable {
  private static final int EXAMPLES = 4;

  private final List<Channel> channels;
  private final ActivationPropagator propagator;

  /** Per channel: the first half, the second half and, if it is probed, the control. */
  private final List<List<Accumulator>> sums = new ArrayList<>();

  private final DMatrixRMaj[] examples;

  Worker(Network network, List<Channel> channels, LinearAlgebra algebra, int threads) {
    this.channels = channels;
    propagator =
        network.signals(
            channels.stream()
                .flatMap(c -> Stream.concat(Stream.of(c.signal()), Stream.ofNullable(c.control())))
                .toList(),
            threads);
    for (Channel channel : channels) {
      sums.add(
          Stream.generate(() -> new Accumulator(algebra, channel.width()))
              .limit(channel.control() == null ? 2 : 3)
              .toList());
    }
    examples =
        channels.stream()
            .map(channel -> new DMatrixRMaj(0, channel.width()))
            .toArray(DMatrixRMaj[]::new);
  }

  /**
   * Adds a batch that starts near the given sample, and returns how many values its signals had.
   */
  long add(Batch batch, long start) {
    List<Tensor> tensors = propagator.run(batch);
    Iterator<Tensor> next = tensors.iterator();
    for (int c = 0; c < channels.size(); c++) {
      Channel channel = channels.get(c);
      List<Accumulator> parts = sums.get(c);
      Tensor signal = next.next();
      if (examples[c].numRows == 0) examples[c] = examples(signal);
      int half = (signal.rows() + (parts.get(0).count() <= parts.get(1).count() ? 1 : 0)) / 2;
      for (int part = 0; part < parts.size(); part++) {
        Tensor rows =
            part == 0
                ? signal.rows(0, half)
                : part == 1 ? signal.rows(half, signal.rows() - half) : next.next();
        parts.get(part).add(rows);
        if (!channel.spools().isEmpty()) channel.spools().get(part).add(rows);
        if (!parts.get(part).finite()) {
          throw new InputException(
              "The signal at "
                  + channel.tap()
                  + " is NaN or infinite, some "
                  + (start + batch.rows())
                  + " samples into the data"
                  + ". Check that the data is scaled as it was in training, and that the model's weights are finite.");
        }
      }
    }
    return tensors.stream().mapToLong(Tensor::size).sum();
  }

  static DMatrixRMaj examples(Tensor signal) {
    int rows = Math.min(EXAMPLES, signal.rows());
    return DMatrixRMaj.wrap(rows, (int) signal.shape()[1], signal.rows(0, rows).toDoubles());
  }

  TapMoments moments(int channel) {
    List<Accumulator> parts = sums.get(channel);
    return new TapMoments(
        channels.get(channel).ofInput(),
        parts.get(0).moments(),
        parts.get(1).moments(),
        parts.size() > 2 ? parts.get(2).moments() : null,
        examples[channel]);
  }

  @Override
  public void close() {
    sums.forEach(parts -> parts.forEach(Accumulator::close));
    propagator.close();
  }
}
