package org.descrambler.data.internal.hdf5;

import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.dataset.chunked.Chunk;
import io.jhdf.object.message.FillValueMessage;
import io.jhdf.object.message.FillValueOldMessage;
import io.jhdf.storage.HdfBackingStorage;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Spool;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** Expands a chunked dataset into a temporary file, a slab of rows at a time. */
final class Chunks {
  private static final long SLAB_BYTES = 32 << 20;
  private static final int NEVER_FILLED = 1;

  private final String label;
  private final DatasetBase dataset;
  private final HdfBackingStorage storage;
  private final long[] shape;
  private final int[] chunk;
  private final int valueBytes;
  private final int chunkBytes;
  private final Filters filters;
  private final List<Chunk> written;

  Chunks(String label, DatasetBase dataset, HdfBackingStorage storage) throws IOException {
    this.label = label;
    this.dataset = dataset;
    this.storage = storage;
    shape = dataset.getDimensionsAsLong();
    chunk = ((ChunkedDataset) dataset).getChunkDimensions();
    valueBytes = dataset.getDataType().getSize();
    chunkBytes = Arrays.stream(chunk).reduce(valueBytes, Math::multiplyExact);
    Limits.checkMemory("One chunk of " + label, 4L * chunkBytes);
    filters = new Filters(label, dataset);
    written = ChunkIndex.of(dataset, storage);
  }

  boolean isEmpty() {
    return written.isEmpty();
  }

  /** How many chunks were never written. */
  long unwritten() {
    return IntStream.range(0, shape.length)
            .mapToLong(i -> (shape[i] + chunk[i] - 1) / chunk[i])
            .reduce(1, Math::multiplyExact)
        - written.size();
  }

  /** The bytes of the value that stands where none was written. */
  byte[] fill() {
    byte[] fill = new byte[valueBytes];
    List<FillValueMessage> messages = dataset.getHeader().getMessagesOfType(FillValueMessage.class);
    boolean defined = messages.stream().anyMatch(FillValueMessage::isFillValueDefined);
    boolean unknown = !defined && dataset.getHeader().hasMessageOfType(FillValueOldMessage.class);
    if (unknown
        || messages.stream().anyMatch(message -> message.getFillValueWriteTime() == NEVER_FILLED))
      throw new InputException(
          label
              + " has chunks that were never written, and no fill value that can be read. Save all of it again.");
    if (defined) messages.get(0).getFillValue().rewind().get(fill);
    return fill;
  }

  void appendTo(FileChannel spool) throws IOException {
    long rowBytes = dataset.getSizeInBytes() / shape[0];
    Limits.checkMemory("One row of " + label, 2 * rowBytes);
    long step = Math.max(1, SLAB_BYTES / rowBytes);
    byte[] fill = unwritten() > 0 ? fill() : new byte[0];
    Map<Long, List<Chunk>> byRow =
        written.stream().collect(Collectors.groupingBy(each -> each.getChunkOffset()[0]));
    long first = 0;
    while (first < shape[0]) {
      long start = first - first % chunk[0];
      long end = Math.min(shape[0], Math.min(first + step, start + chunk[0]));
      Slab slab = new Slab(first, end, new byte[Math.toIntExact((end - first) * rowBytes)]);
      for (int i = 0; i < slab.bytes.length && fill.length > 0; i++)
        slab.bytes[i] = fill[i % valueBytes];
      for (Chunk each : byRow.getOrDefault(start, List.of()))
        slab.place(decode(each), each.getChunkOffset());
      Spool.append(spool, ByteBuffer.wrap(slab.bytes));
      first = end;
    }
  }

  private byte[] decode(Chunk each) throws IOException {
    long position = storage.getUserBlockSize() + each.getAddress();
    if (each.getAddress() < 0 || position + each.getSize() > storage.size())
      throw new EOFException();
    byte[] stored = new byte[each.getSize()];
    storage.readBufferFromAddress(each.getAddress(), stored.length).get(stored);
    return filters.decode(stored, each.getFilterMask(), chunkBytes);
  }

  /** The rows from the first up to the end. */
  private final class Slab {
    private final long first;
    private final long end;
    private final byte[] bytes;

    Slab(long first, long end, byte[] bytes) {
      this.first = first;
      this.end = end;
      this.bytes = bytes;
    }

    /** Copies each run of a chunk along the last axis, as far as it lies within the slab. */
    void place(byte[] values, long[] offset) {
      int last = shape.length - 1;
      if (last == 0) {
        System.arraycopy(values, (int) (first - offset[0]) * valueBytes, bytes, 0, bytes.length);
        return;
      }
      int length = (int) Math.min(chunk[last], shape[last] - offset[last]) * valueBytes;
      int runBytes = chunk[last] * valueBytes;
      for (int run = 0; run < chunkBytes / runBytes; run++) {
        long at = target(run, offset);
        if (at >= 0) System.arraycopy(values, run * runBytes, bytes, (int) at * valueBytes, length);
      }
    }

    /** Where a run starts in the slab, or -1 if it lies outside. */
    private long target(int run, long[] offset) {
      int rest = run;
      long at = offset[shape.length - 1];
      long stride = shape[shape.length - 1];
      for (int axis = shape.length - 2; axis >= 0; axis--) {
        long place = offset[axis] + rest % chunk[axis] - (axis == 0 ? first : 0);
        if (place < 0 || place >= (axis == 0 ? end - first : shape[axis])) return -1;
        at += place * stride;
        stride *= shape[axis];
        rest /= chunk[axis];
      }
      return at;
    }
  }
}
