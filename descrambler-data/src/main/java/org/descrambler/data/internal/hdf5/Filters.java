package org.descrambler.data.internal.hdf5;

import com.ning.compress.lzf.util.ChunkDecoderFactory;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.HdfFilterException;
import io.jhdf.filter.FilterManager;
import io.jhdf.object.message.FilterPipelineMessage;
import io.jhdf.object.message.FilterPipelineMessage.FilterInfo;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.InflaterInputStream;
import org.descrambler.spi.InputException;

/**
 * Undoes a dataset's filters. jHDF neither verifies checksums, nor sees which filters a chunk
 * skipped.
 */
final class Filters {
  private static final int DEFLATE = 1;
  private static final int FLETCHER = 3;
  private static final int LZF = 32_000;
  private static final int MODULUS = 65_535;
  private static final Map<Integer, String> UNNAMED =
      Map.of(4, "szip", 5, "nbit", 6, "scaleoffset");

  private final List<FilterInfo> filters;

  Filters(String label, DatasetBase dataset) {
    filters =
        dataset.getHeader().getMessagesOfType(FilterPipelineMessage.class).stream()
            .flatMap(message -> message.getFilters().stream())
            .toList();
    for (FilterInfo filter : filters) {
      try {
        FilterManager.getPipeline(List.of(filter));
      } catch (HdfFilterException e) {
        throw new InputException(
            "%s is stored with the filter %s, which cannot be read. Save it with gzip, LZF or no compression.",
            label, UNNAMED.getOrDefault(filter.getId(), filter.getName()), e);
      }
    }
  }

  /** The values of a chunk, which has that many bytes of them. */
  byte[] decode(byte[] stored, BitSet skipped, int size) throws IOException {
    byte[] bytes = stored;
    for (int i = filters.size() - 1; i >= 0; i--) {
      if (skipped.get(i)) continue;
      long checksums =
          IntStream.range(0, i)
              .filter(j -> !skipped.get(j) && filters.get(j).getId() == FLETCHER)
              .count();
      bytes = undo(filters.get(i), bytes, size + IndexBlocks.CHECKSUM_BYTES * (int) checksums);
    }
    if (bytes.length != size) throw new IOException("a chunk has the wrong size");
    return bytes;
  }

  private static byte[] undo(FilterInfo filter, byte[] bytes, int size) throws IOException {
    if (filter.getId() == FLETCHER) return verified(bytes);
    if (filter.getId() == DEFLATE) {
      // One byte more reaches the stream's own checksum, and shows a chunk that is too long.
      try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(bytes))) {
        return in.readNBytes(size + 1);
      }
    }
    if (filter.getId() != LZF) return FilterManager.getPipeline(List.of(filter)).decode(bytes);
    byte[] expanded = new byte[size];
    ChunkDecoderFactory.safeInstance().decodeChunk(bytes, 0, expanded, 0, size);
    return expanded;
  }

  /**
   * Fletcher's two sums over big-endian words. HDF5 before 1.6.3 stored them with their bytes
   * swapped.
   */
  private static byte[] verified(byte[] bytes) throws IOException {
    int length = bytes.length - IndexBlocks.CHECKSUM_BYTES;
    int low = 0;
    int high = 0;
    for (int i = 0; i < length; i += 2) {
      low = (low + ((bytes[i] & 255) << 8) + (i + 1 < length ? bytes[i + 1] & 255 : 0)) % MODULUS;
      high = (high + low) % MODULUS;
    }
    for (ByteOrder order : List.of(ByteOrder.LITTLE_ENDIAN, ByteOrder.BIG_ENDIAN)) {
      ByteBuffer sums = ByteBuffer.wrap(bytes).order(order);
      if (sums.getChar(length) % MODULUS == low && sums.getChar(length + 2) % MODULUS == high)
        return Arrays.copyOf(bytes, length);
    }
    throw new IOException("a chunk's checksum is wrong");
  }
}
