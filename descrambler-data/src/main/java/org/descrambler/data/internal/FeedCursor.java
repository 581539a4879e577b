package org.descrambler.data.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * A pass over feeds. Batches live in reused direct buffers, which a runtime reads without a copy.
 */
public final class FeedCursor implements SampleSource.Cursor {
  private static final int MOST_BYTES = 64 << 20;
  private static final int FEW_ROWS = 16;

  private final List<List<InputFeed>> feeds;
  private final boolean direct;
  private final Map<Integer, ByteBuffer> buffers = new HashMap<>();
  private final int[] current;
  private final long[] position;
  private final long total;
  private long done;

  /** Takes, for each input, the feeds to read one after another. */
  public FeedCursor(List<Input> inputs, List<List<InputFeed>> feeds) {
    this.feeds = feeds;
    // Arrays in memory may come by the thousand, and direct buffers are freed late.
    direct =
        feeds.stream().flatMap(List::stream).noneMatch(feed -> feed.array() instanceof MemoryArray);
    current = new int[inputs.size()];
    position = new long[inputs.size()];
    long[] counts =
        feeds.stream().mapToLong(list -> list.stream().mapToLong(InputFeed::rows).sum()).toArray();
    for (int i = 0; i < counts.length; i++) {
      if (counts[i] == 0)
        throw new InputException(
            "There is no data for input \"%s\". Pass %s for each input, or one .npz with these arrays: %s.",
            inputs.get(i).key(),
            Flags.NAMED_DATA,
            inputs.stream().map(Input::key).collect(Collectors.joining(", ")));
      if (counts[i] != counts[0])
        throw new InputException(
            "Input \"%s\" has %s samples, but \"%s\" has %s. Give each the same number.",
            inputs.get(0).key(), counts[0], inputs.get(i).key(), counts[i]);
    }
    total = counts[0];
  }

  @Override
  public @Nullable Batch next(int rows, int slot) {
    Supplier<Batch> reserved = reserve(rows, slot);
    return reserved == null ? null : reserved.get();
  }

  @Override
  public @Nullable Supplier<Batch> reserve(int rows, int slot) {
    if (done == total) return null;
    for (int i = 0; i < feeds.size(); i++) moveOn(i);
    if (feeds.size() == 1 && feed(0).rows() < FEW_ROWS) return reserveAcross(rows, slot);
    int count = rows;
    for (int i = 0; i < feeds.size(); i++) {
      count =
          (int)
              Math.min(
                  Math.min(count, Math.max(1, MOST_BYTES / feed(i).sampleBytes())),
                  feed(i).rows() - position[i]);
    }
    int taken = count;
    List<Supplier<Tensor>> reads = new ArrayList<>();
    for (int i = 0; i < feeds.size(); i++) {
      InputFeed feed = feed(i);
      long first = position[i];
      ByteBuffer buffer =
          buffer(slot * feeds.size() + i, Math.toIntExact(count * feed.sampleBytes()));
      reads.add(() -> feed.read(first, taken, buffer));
      position[i] += count;
    }
    done += count;
    return () -> new Batch(reads.stream().map(Supplier::get).toList());
  }

  private void moveOn(int input) {
    if (position[input] < feed(input).rows()) return;
    current[input]++;
    position[input] = 0;
  }

  /** One batch from as many small files of one shape as it takes. */
  private Supplier<Batch> reserveAcross(int rows, int slot) {
    record Piece(InputFeed feed, long first, int count, int at) {}
    InputFeed like = feed(0);
    int each = Math.toIntExact(like.sampleBytes());
    int most = Math.min(rows, Math.max(1, MOST_BYTES / each));
    List<Piece> pieces = new ArrayList<>();
    int taken = 0;
    while (taken < most && done < total) {
      moveOn(0);
      if (feed(0).rows() >= FEW_ROWS || !Arrays.equals(feed(0).shape(), like.shape())) break;
      int count = (int) Math.min(most - taken, feed(0).rows() - position[0]);
      pieces.add(new Piece(feed(0), position[0], count, taken * each));
      position[0] += count;
      done += count;
      taken += count;
    }
    ByteBuffer buffer = buffer(slot, taken * each);
    Tensor batch = Tensor.of(buffer, like.type(), Shapes.stacked(taken, like.shape()));
    return () -> {
      for (Piece piece : pieces) {
        ByteBuffer part = buffer.slice(piece.at(), piece.count() * each).order(buffer.order());
        piece.feed().read(piece.first(), piece.count(), part);
      }
      return new Batch(List.of(batch));
    };
  }

  private InputFeed feed(int input) {
    return feeds.get(input).get(current[input]);
  }

  private ByteBuffer buffer(int key, int bytes) {
    ByteBuffer buffer = buffers.get(key);
    if (buffer == null || buffer.capacity() < bytes) {
      buffer =
          (direct ? ByteBuffer.allocateDirect(bytes) : ByteBuffer.allocate(bytes))
              .order(ByteOrder.nativeOrder());
      buffers.put(key, buffer);
    }
    return buffer.clear().limit(bytes);
  }

  @Override
  public OptionalLong total() {
    return OptionalLong.of(total);
  }
}
