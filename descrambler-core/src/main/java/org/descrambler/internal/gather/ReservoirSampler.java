package org.descrambler.internal.gather;

import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.spi.Batch;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a few samples: the first, and a seeded draw from all the others, since data is often
 * sorted. The draw depends only on each sample's place, so batches may come in any order.
 */
final class ReservoirSampler {
  /** For the tests, and the check of an export. */
  static final Capacity CHECKS = new Capacity(1024, 1 << 22);

  /** For a reduced model, whose R² is only as sure as its samples are many. */
  static final Capacity REDUCTION = new Capacity(8192, 1 << 24);

  /** Saved moments are recognised by the signals of these. */
  private static final int FIRST_ROWS = 16;

  /** The most samples, and the most values in them. */
  record Capacity(int rows, long elements) {
    int rowsLike(LabelledBatch like) {
      return (int)
          Math.max(
              FIRST_ROWS, Math.min(rows, elements / Math.max(1, like.elements() / like.rows())));
    }
  }

  private final Capacity capacity;
  private Reservoir<LabelledBatch> drawn = new Reservoir<>(0);
  private @Nullable LabelledBatch first;

  ReservoirSampler(Capacity capacity) {
    this.capacity = capacity;
  }

  /** Takes a batch that starts at this place among all samples. The one at 0 must come first. */
  synchronized void add(LabelledBatch batch, long start) {
    int skipped = 0;
    if (first == null) {
      skipped = Math.min(FIRST_ROWS, batch.rows());
      first = batch.rows(0, skipped).copy();
      drawn = new Reservoir<>(capacity.rowsLike(first) - skipped);
    }
    for (int i = skipped; i < batch.rows(); i++) {
      int row = i;
      drawn.offer(start + i, () -> batch.rows(row, 1).copy());
    }
  }

  synchronized boolean isFull() {
    return first != null && drawn.isFull();
  }

  /** The samples in their order. */
  synchronized List<LabelledBatch> batches() {
    if (first == null) return List.of();
    return packed(first, drawn.samples().values().stream());
  }

  /** The number from 1 of each sample of the {@link #batches}. */
  synchronized long[] numbers() {
    return LongStream.concat(
            LongStream.rangeClosed(1, first == null ? 0 : first.rows()),
            drawn.samples().keySet().stream().mapToLong(place -> place + 1))
        .toArray();
  }

  /** The samples to keep of two parts of the data, in proportion to their sizes. */
  static List<Batch> merged(SampleSummary one, SampleSummary other) {
    List<LabelledBatch> kept = LabelledBatch.unlabelled(one.kept());
    LabelledBatch first = kept.get(0);
    List<LabelledBatch> ours = Batches.singles(kept.subList(1, kept.size()));
    List<LabelledBatch> theirs = Batches.singles(LabelledBatch.unlabelled(other.kept()));
    int room = Math.max(0, CHECKS.rowsLike(first) - first.rows());
    long share =
        Math.round(room * (double) other.samples() / (double) (one.samples() + other.samples()));
    int taken = (int) Math.min(theirs.size(), Math.max(share, room - ours.size()));
    return LabelledBatch.withoutTargets(
        packed(
            first,
            Stream.concat(
                Batches.some(ours, room - taken).stream(), Batches.some(theirs, taken).stream())));
  }

  private static List<LabelledBatch> packed(LabelledBatch first, Stream<LabelledBatch> samples) {
    return Stream.concat(
            Stream.of(first), Batches.packed(samples.toList(), Integer.MAX_VALUE).stream())
        .toList();
  }
}
