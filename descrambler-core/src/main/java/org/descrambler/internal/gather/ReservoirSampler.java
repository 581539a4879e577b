package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a few samples for the checks: the first, and a seeded draw from all the others, since data
 * is often sorted. The draw depends only on each sample's place, so batches may come in any order.
 */
final class ReservoirSampler {
  static final int MOST_ROWS = 1024;

  /** Saved moments are recognised by the signals of these. */
  private static final int FIRST_ROWS = 16;

  private static final long MOST_ELEMENTS = 1 << 22;

  private record Drawn(long lot, long place, Batch sample) {}

  private final PriorityQueue<Drawn> drawn =
      new PriorityQueue<>(Comparator.comparingLong(Drawn::lot).reversed());
  private @Nullable Batch first;
  private int room;

  /** Takes a batch that starts at this place among all samples. The one at 0 must come first. */
  synchronized void add(Batch batch, long start) {
    int skipped = 0;
    if (first == null) {
      skipped = Math.min(FIRST_ROWS, batch.rows());
      first = batch.head(skipped);
      room = capacity(first) - skipped;
    }
    for (int i = skipped; i < batch.rows() && room > 0; i++) {
      long lot = new SplittableRandom(start + i).nextLong();
      if (drawn.size() == room && lot > drawn.element().lot()) continue;
      if (drawn.size() == room) drawn.remove();
      drawn.add(new Drawn(lot, start + i, LabelledBatch.part(batch, i, 1).head(1)));
    }
  }

  synchronized boolean isFull() {
    return first != null && drawn.size() == room;
  }

  /** The samples in their order. */
  synchronized List<Batch> batches() {
    if (first == null) return List.of();
    return packed(
        first,
        drawn.stream().sorted(Comparator.comparingLong(Drawn::place)).map(Drawn::sample).toList());
  }

  /** The samples to keep of two parts of the data, in proportion to their sizes. */
  static List<Batch> merged(SampleSummary one, SampleSummary other) {
    Batch first = one.kept().get(0);
    List<Batch> ours = rows(one.kept().subList(1, one.kept().size()));
    List<Batch> theirs = rows(other.kept());
    int room = Math.max(0, capacity(first) - first.rows());
    long share =
        Math.round(room * (double) other.samples() / (double) (one.samples() + other.samples()));
    int taken = (int) Math.min(theirs.size(), Math.max(share, room - ours.size()));
    return packed(first, Stream.concat(some(ours, room - taken), some(theirs, taken)).toList());
  }

  private static Stream<Batch> some(List<Batch> samples, int most) {
    return Arrays.stream(Matrices.someIndices(samples.size(), most)).mapToObj(samples::get);
  }

  private static int capacity(Batch like) {
    long each = Math.max(1, new LabelledBatch(like, null).elements() / like.rows());
    return (int) Math.max(FIRST_ROWS, Math.min(MOST_ROWS, MOST_ELEMENTS / each));
  }

  private static List<Batch> rows(List<Batch> batches) {
    return batches.stream()
        .flatMap(
            batch ->
                IntStream.range(0, batch.rows()).mapToObj(i -> LabelledBatch.part(batch, i, 1)))
        .toList();
  }

  /** Neighbours of one form make one batch. */
  private static List<Batch> packed(Batch first, List<Batch> samples) {
    List<Batch> batches = new ArrayList<>(List.of(first));
    int from = 0;
    for (int to = 1; to <= samples.size(); to++) {
      if (to < samples.size() && form(samples.get(to)).equals(form(samples.get(from)))) continue;
      batches.add(joined(samples.subList(from, to)));
      from = to;
    }
    return batches;
  }

  private static List<Object> form(Batch sample) {
    return List.of(
        sample.normalised(),
        sample.masks().keySet(),
        sample.inputs().stream()
            .map(input -> Arrays.toString(input.shape()) + input.type())
            .toList());
  }

  private static Batch joined(List<Batch> samples) {
    Batch like = samples.get(0);
    Map<Integer, Tensor> masks = new HashMap<>();
    for (Integer index : like.masks().keySet())
      masks.put(index, stacked(samples, sample -> requireNonNull(sample.masks().get(index))));
    List<Tensor> inputs =
        IntStream.range(0, like.inputs().size())
            .mapToObj(i -> stacked(samples, sample -> sample.inputs().get(i)))
            .toList();
    return new Batch(inputs, masks, like.normalised());
  }

  private static Tensor stacked(List<Batch> samples, Function<Batch, Tensor> part) {
    Tensor like = part.apply(samples.get(0));
    long[] shape = like.shape();
    shape[0] = samples.size();
    Tensor all = Tensor.zeros(like.type(), shape);
    for (int i = 0; i < samples.size(); i++) part.apply(samples.get(i)).copyInto(all.rows(i, 1));
    return all;
  }
}
