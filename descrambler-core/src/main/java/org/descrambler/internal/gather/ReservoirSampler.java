package org.descrambler.internal.gather;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.spi.Batch;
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
      if (to < samples.size()
          && Batches.form(samples.get(to)).equals(Batches.form(samples.get(from)))) continue;
      batches.add(Batches.joined(samples.subList(from, to)));
      from = to;
    }
    return batches;
  }
}
