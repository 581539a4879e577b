package org.descrambler.data.internal.hdf5;

import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.btree.BTreeV1;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.dataset.chunked.Chunk;
import io.jhdf.dataset.chunked.DatasetInfo;
import io.jhdf.dataset.chunked.indexing.BTreeIndex;
import io.jhdf.dataset.chunked.indexing.ChunkImpl;
import io.jhdf.dataset.chunked.indexing.SingleChunkIndex;
import io.jhdf.object.message.DataLayoutMessage;
import io.jhdf.object.message.DataLayoutMessage.ChunkedDataLayoutMessage;
import io.jhdf.object.message.DataLayoutMessage.ChunkedDataLayoutMessageV4;
import io.jhdf.storage.HdfBackingStorage;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;

/**
 * Finds a dataset's chunks, as Appendix C of the HDF5 format specification lays out. The indexes
 * that number their chunks count over the dataset's largest shape, with an unlimited axis first,
 * and may have gaps.
 */
final class ChunkIndex {
  private static final int MASK_BYTES = 4;

  private final IndexBlocks blocks;
  private final long[] shape;
  private final long[] largest;
  private final int[] chunk;
  private final int chunkBytes;
  private final List<Chunk> found = new ArrayList<>();
  private int entryBytes;

  private ChunkIndex(DatasetBase dataset, IndexBlocks blocks) {
    this.blocks = blocks;
    shape = dataset.getDimensionsAsLong();
    largest = dataset.getMaxSize();
    chunk = ((ChunkedDataset) dataset).getChunkDimensions();
    chunkBytes = Arrays.stream(chunk).reduce(dataset.getDataType().getSize(), Math::multiplyExact);
  }

  /** The chunks that were written and lie within the dataset. */
  static List<Chunk> of(DatasetBase dataset, HdfBackingStorage storage) throws IOException {
    ChunkIndex index = new ChunkIndex(dataset, new IndexBlocks(storage));
    DataLayoutMessage layout = dataset.getHeader().getMessageOfType(DataLayoutMessage.class);
    if (layout instanceof ChunkedDataLayoutMessageV4 recent) index.read(recent);
    else index.read(((ChunkedDataLayoutMessage) layout).getBTreeAddress());
    return index.found.stream().filter(index::isInside).toList();
  }

  private boolean isInside(Chunk each) {
    long[] offset = each.getChunkOffset();
    if (IntStream.range(0, shape.length).anyMatch(i -> offset[i] < 0 || offset[i] % chunk[i] != 0))
      throw new UncheckedIOException(new IOException("its index of chunks is damaged"));
    return IntStream.range(0, shape.length).allMatch(i -> offset[i] < shape[i]);
  }

  private void read(long tree) {
    if (tree != IndexBlocks.UNDEFINED)
      found.addAll(BTreeV1.createDataBTree(blocks.storage(), tree, shape.length).getChunks());
  }

  private void read(ChunkedDataLayoutMessageV4 layout) throws IOException {
    long address = layout.getAddress();
    if (address == IndexBlocks.UNDEFINED) return;
    DatasetInfo info = new DatasetInfo(chunkBytes, shape, chunk);
    switch (layout.getIndexingType()) {
      case ChunkedDataLayoutMessageV4.SINGLE_CHUNK_INDEX ->
          found.addAll(new SingleChunkIndex(layout, info).getAllChunks());
      case ChunkedDataLayoutMessageV4.IMPLICIT_INDEX -> implicit(address);
      case ChunkedDataLayoutMessageV4.FIXED_ARRAY_INDEX -> fixedArray(address);
      case ChunkedDataLayoutMessageV4.EXTENSIBLE_ARRAY_INDEX -> new ExtensibleArray(address).read();
      default -> found.addAll(new BTreeIndex(blocks.storage(), address, info).getAllChunks());
    }
  }

  private long chunksAlong(int axis) {
    return (largest[axis] + chunk[axis] - 1) / chunk[axis];
  }

  /** Where the chunk of that number starts. */
  private long[] offset(long number) {
    int slowest =
        IntStream.range(0, shape.length).filter(i -> largest[i] < 0).findFirst().orElse(0);
    long[] offset = new long[shape.length];
    long rest = number;
    for (int axis = shape.length - 1; axis >= 0; axis--) {
      if (axis == slowest) continue;
      offset[axis] = rest % chunksAlong(axis) * chunk[axis];
      rest /= chunksAlong(axis);
    }
    offset[slowest] = rest * chunk[slowest];
    return offset;
  }

  private void implicit(long address) throws IOException {
    long count =
        IntStream.range(0, shape.length)
            .mapToLong(this::chunksAlong)
            .reduce(1, Math::multiplyExact);
    if (Math.multiplyExact(count, chunkBytes) > blocks.storage().size()) throw new EOFException();
    for (long i = 0; i < count; i++)
      found.add(new ChunkImpl(address + i * chunkBytes, chunkBytes, offset(i)));
  }

  /** An entry is an address; with filters, also a size and a mask of those that were skipped. */
  private void entries(ByteBuffer from, long first, long count) {
    boolean filtered = entryBytes > blocks.addressBytes();
    for (long i = 0; i < count; i++) {
      long address = blocks.address(from);
      long size =
          filtered
              ? IndexBlocks.number(from, entryBytes - blocks.addressBytes() - MASK_BYTES)
              : chunkBytes;
      long skipped = filtered ? IndexBlocks.number(from, MASK_BYTES) : 0;
      if (address != IndexBlocks.UNDEFINED)
        found.add(
            new ChunkImpl(
                address,
                Math.toIntExact(size),
                offset(first + i),
                BitSet.valueOf(new long[] {skipped})));
    }
  }

  private void fixedArray(long address) throws IOException {
    ByteBuffer header =
        blocks.signed(address, "FAHD", 2L + blocks.lengthBytes() + blocks.addressBytes());
    entryBytes = header.get() & 255;
    long perPage = 1L << header.get();
    long count = IndexBlocks.number(header, blocks.lengthBytes());
    long data = blocks.address(header);
    if (data == IndexBlocks.UNDEFINED) return;
    int start = IndexBlocks.PREFIX_BYTES + blocks.addressBytes();
    if (count <= perPage) {
      entries(
          blocks.signed(data, "FADB", blocks.addressBytes() + count * entryBytes).position(start),
          0,
          count);
      return;
    }
    long pages = (count + perPage - 1) / perPage;
    ByteBuffer bitmap = blocks.signed(data, "FADB", blocks.addressBytes() + (pages + 7) / 8);
    for (long page = 0; page < pages; page++) {
      if (!IndexBlocks.bit(bitmap, start, page)) continue;
      long held = Math.min(perPage, count - page * perPage);
      long at = data + bitmap.limit() + page * (perPage * entryBytes + IndexBlocks.CHECKSUM_BYTES);
      entries(blocks.page(at, held * entryBytes), page * perPage, held);
    }
  }

  /**
   * A few entries in an index block, and then levels of data blocks that grow in size and number.
   */
  private final class ExtensibleArray {
    private static final int SETTINGS_BYTES = 6;
    private static final int STATISTICS = 6;

    private final int numberBits;
    private final int direct;
    private final int smallestBlock;
    private final int fewestPointers;
    private final long perPage;
    private final long index;

    /**
     * What every later block starts with: the header's address, and the number of its first entry.
     */
    private final int lead;

    ExtensibleArray(long address) throws IOException {
      ByteBuffer header =
          blocks.signed(
              address,
              "EAHD",
              SETTINGS_BYTES + (long) STATISTICS * blocks.lengthBytes() + blocks.addressBytes());
      entryBytes = header.get() & 255;
      numberBits = header.get() & 255;
      direct = header.get() & 255;
      smallestBlock = header.get() & 255;
      fewestPointers = header.get() & 255;
      perPage = 1L << header.get();
      index =
          blocks.address(header.position(header.position() + STATISTICS * blocks.lengthBytes()));
      lead = blocks.addressBytes() + (numberBits + 7) / 8;
    }

    void read() throws IOException {
      if (index == IndexBlocks.UNDEFINED) return;
      int levels = 1 + numberBits - Integer.numberOfTrailingZeros(smallestBlock);
      int ownLevels = 2 * Integer.numberOfTrailingZeros(fewestPointers);
      long pointers = 2L * (fewestPointers - 1) + levels - ownLevels;
      ByteBuffer block =
          blocks.signed(
              index, "EAIB", (1 + pointers) * blocks.addressBytes() + (long) direct * entryBytes);
      entries(block.position(block.position() + blocks.addressBytes()), 0, direct);
      long first = direct;
      for (int level = 0; level < levels; level++) {
        long count = 1L << (level / 2);
        long size = (long) smallestBlock << ((level + 1) / 2);
        if (level >= ownLevels) secondary(blocks.address(block), first, count, size);
        else
          for (long i = 0; i < count; i++)
            data(blocks.address(block), first + i * size, size, page -> true);
        first += count * size;
      }
    }

    private void secondary(long address, long first, long count, long size) throws IOException {
      if (address == IndexBlocks.UNDEFINED) return;
      long pages = size > perPage ? size / perPage : 0;
      long bitmapBytes = count * ((pages + 7) / 8);
      ByteBuffer block =
          blocks.signed(address, "EASB", lead + bitmapBytes + count * blocks.addressBytes());
      int bitmap = IndexBlocks.PREFIX_BYTES + lead;
      block.position(bitmap + (int) bitmapBytes);
      for (long i = 0; i < count; i++) {
        long before = i * pages;
        data(
            blocks.address(block),
            first + i * size,
            size,
            page -> IndexBlocks.bit(block, bitmap, before + page));
      }
    }

    private void data(long address, long first, long size, LongPredicate written)
        throws IOException {
      if (address == IndexBlocks.UNDEFINED) return;
      if (size <= perPage) {
        entries(
            blocks
                .signed(address, "EADB", lead + size * entryBytes)
                .position(IndexBlocks.PREFIX_BYTES + lead),
            first,
            size);
        return;
      }
      long start = address + blocks.signed(address, "EADB", lead).limit();
      long pageBytes = perPage * entryBytes;
      for (long page = 0; page < size / perPage; page++)
        if (written.test(page))
          entries(
              blocks.page(start + page * (pageBytes + IndexBlocks.CHECKSUM_BYTES), pageBytes),
              first + page * perPage,
              perPage);
    }
  }
}
