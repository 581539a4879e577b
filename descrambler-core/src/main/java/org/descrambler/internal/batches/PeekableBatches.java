package org.descrambler.internal.batches;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Header;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** The samples of a pass. Its first ones can be looked at before it starts. */
public final class PeekableBatches {
  private static final int HEAD_ROWS = 1024;
  private static final long HEAD_ELEMENTS = 1 << 22;
  public static final int STEP = 64;
  public final SampleSource.Cursor cursor;
  private final boolean required;
  private @Nullable Targets targets;
  private final Deque<LabelledBatch> waiting = new ArrayDeque<>();
  private final UnaryOperator<Batch> masking;
  private boolean ended;

  /** Targets that are not required are given up if the source cannot deliver them. */
  public PeekableBatches(
      SampleSource.Cursor cursor,
      @Nullable Targets targets,
      boolean required,
      UnaryOperator<Batch> masking) {
    this.masking = masking;
    this.cursor = cursor;
    this.targets = targets;
    this.required = required;
  }

  /** Those of a model with so many inputs. */
  public Headers headers(int inputs) {
    return new Headers(
        new Header(cursor.columns(), cursor.coordinates()),
        IntStream.range(0, inputs).mapToObj(cursor::columns).toList());
  }

  /** The targets, if every batch so far had them. */
  public Optional<Targets> targets() {
    return Optional.ofNullable(targets);
  }

  /** The first samples, which the pass then gets again. */
  public List<LabelledBatch> peek() {
    long rows = waiting.stream().mapToLong(LabelledBatch::rows).sum();
    long elements = waiting.stream().mapToLong(LabelledBatch::elements).sum();
    while (!ended && rows < HEAD_ROWS && elements < HEAD_ELEMENTS) {
      LabelledBatch next = next(STEP, 0);
      if (next == null) break;
      waiting.add(new LabelledBatch(next.batch().head(next.rows()), next.targets()));
      rows += next.rows();
      elements += next.elements();
    }
    return List.copyOf(waiting);
  }

  /** As {@link SampleSource.Cursor#reserve}. */
  public @Nullable Supplier<LabelledBatch> reserve(int rows, int slot) {
    if (!waiting.isEmpty()) {
      LabelledBatch first = waiting.pop();
      if (first.rows() > rows) waiting.push(first.rows(rows, first.rows() - rows));
      return () -> first.rows(0, Math.min(rows, first.rows()));
    }
    if (ended) return null;
    if (targets == null) {
      Supplier<Batch> reserved = cursor.reserve(rows, slot);
      return reserved == null ? null : () -> new LabelledBatch(masking.apply(reserved.get()), null);
    }
    LabelledBatch next = next(rows, slot);
    return next == null ? null : () -> next;
  }

  private @Nullable LabelledBatch next(int rows, int slot) {
    Batch read = cursor.next(rows, slot);
    ended = read == null;
    if (read == null) return null;
    Batch batch = masking.apply(read);
    try {
      return new LabelledBatch(batch, targets == null ? null : of(batch, targets));
    } catch (InputException e) {
      if (required) throw e;
      targets = null;
      return new LabelledBatch(batch, null);
    }
  }

  private static Tensor of(Batch batch, Targets targets) {
    Tensor latest = targets.latest();
    if (latest.rows() != batch.rows())
      throw new InputException(
          "A batch of %s samples has %s targets. Give one row of targets for each sample.",
          batch.rows(), latest.rows());
    return latest.copy();
  }
}
