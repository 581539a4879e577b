package org.descrambler.data.internal.hdf5;

import io.jhdf.checksum.ChecksumUtils;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.Spool;

/**
 * A view of a file in which the newest messages of objects' headers have the last versions that
 * jHDF accepts. Layouts of version 5 differ from 4 only in the width of a chunk's size, which each
 * index states itself; enumerations have not changed since version 3; and other recent types, none
 * of them a real number, become opaque.
 */
final class HeaderVersionShim implements SeekableByteChannel {
  private static final int SIGNATURE = 0x5244484f;
  private static final int LONGEST_PREFIX = 34;
  private static final int DATATYPE = 3;
  private static final int LAYOUT = 8;
  private static final int ATTRIBUTE = 12;
  private static final int ENUMERATION = 8;
  private static final int REFERENCE = 7;

  /** Version 1 of class 5, with a tag of eight bytes. */
  private static final int OPAQUE = 0x0815;

  private static final int SHARED = 2;
  private static final int CONTINUATION = 16;
  private static final int CHUNKED = 2;
  private static final int MOST_BLOCKS = 10_000;

  private final DataFile file;
  private final int addressBytes;
  private final int lengthBytes;
  private final Set<Long> seen = new HashSet<>();
  private final NavigableMap<Long, Byte> changed = new TreeMap<>();
  private final long base;
  private long position;

  /** Takes the position of the superblock. */
  HeaderVersionShim(DataFile file, long base) throws IOException {
    this.file = file;
    this.base = base;
    ByteBuffer superblock = bytes(base, 16);
    int sizes = superblock.get(8) < 2 ? 13 : 9;
    addressBytes = superblock.get(sizes);
    lengthBytes = superblock.get(sizes + 1);
  }

  @Override
  public int read(ByteBuffer target) throws IOException {
    int start = target.position();
    int count = file.channel().read(target, position);
    // jHDF starts on an object's header by reading its signature, version and flags.
    if (count == IndexBlocks.PREFIX_BYTES
        && target.duplicate().order(ByteOrder.LITTLE_ENDIAN).getInt(start) == SIGNATURE
        && seen.add(position)) header(position);
    if (count <= 0) return count;
    changed
        .subMap(position, position + count)
        .forEach((at, value) -> target.put(start + (int) (at - position), value));
    position += count;
    return count;
  }

  private ByteBuffer bytes(long at, long length) throws IOException {
    if (at < 0 || length < 0 || at + length > size()) throw new EOFException();
    return Spool.read(file.channel(), ByteBuffer.allocate(Math.toIntExact(length)), at)
        .order(ByteOrder.LITTLE_ENDIAN);
  }

  /** A stretch of an object's header: messages after a prefix, and a checksum. */
  private record Block(long at, int prefix, long length) {}

  private void header(long at) throws IOException {
    ByteBuffer prefix = bytes(at, Math.min(LONGEST_PREFIX, size() - at));
    int flags = prefix.get(5);
    int times = (flags & 32) != 0 ? 16 : 0;
    int attributeLimits = (flags & 16) != 0 ? 4 : 0;
    long messages =
        IndexBlocks.number(
            prefix.position(IndexBlocks.PREFIX_BYTES + times + attributeLimits), 1 << (flags & 3));
    List<Block> blocks =
        new ArrayList<>(
            List.of(
                new Block(
                    at,
                    prefix.position(),
                    prefix.position() + messages + IndexBlocks.CHECKSUM_BYTES)));
    int messagePrefix = (flags & 4) != 0 ? 6 : 4;
    for (int i = 0; i < blocks.size(); i++) {
      if (i > MOST_BLOCKS) throw new IOException("an object's header does not end");
      blocks.addAll(scan(blocks.get(i), messagePrefix));
    }
  }

  /** Changes the messages of a block, and returns the blocks that continue it. */
  private List<Block> scan(Block block, int messagePrefix) throws IOException {
    ByteBuffer bytes = bytes(block.at(), block.length());
    ChecksumUtils.validateChecksum(bytes);
    int end = bytes.limit() - IndexBlocks.CHECKSUM_BYTES;
    List<Block> more = new ArrayList<>();
    byte[] stored = copy(bytes, bytes.limit());
    for (int at = block.prefix();
        at + messagePrefix < end;
        at += messagePrefix + bytes.getChar(at + 1)) {
      int body = at + messagePrefix;
      if (bytes.get(at) == CONTINUATION) {
        long address = IndexBlocks.number(bytes.position(body), addressBytes);
        more.add(new Block(base + address, Integer.BYTES, IndexBlocks.number(bytes, lengthBytes)));
      }
      if ((bytes.get(at + 3) & SHARED) != 0) continue;
      if (bytes.get(at) == LAYOUT) layout(bytes, body);
      if (bytes.get(at) == DATATYPE) type(bytes, body);
      // In version 3, the type follows nine bytes and the name, unless it is shared.
      if (bytes.get(at) == ATTRIBUTE && bytes.get(body) == 3 && (bytes.get(body + 1) & 1) == 0)
        type(bytes, body + 9 + bytes.getChar(body + 2));
    }
    bytes.putInt(end, ChecksumUtils.checksum(copy(bytes, end)));
    for (int i = 0; i < stored.length; i++)
      if (bytes.get(i) != stored[i]) changed.put(block.at() + i, bytes.get(i));
    return more;
  }

  private static byte[] copy(ByteBuffer bytes, int count) {
    byte[] copy = new byte[count];
    bytes.get(0, copy);
    return copy;
  }

  private static void layout(ByteBuffer bytes, int at) throws IOException {
    if (bytes.get(at) >= 4 && bytes.get(at + 1) == CHUNKED && (bytes.get(at + 2) & 1) != 0)
      throw new IOException(
          "the chunks at a dataset's edges skip its filters, which is not supported");
    if (bytes.get(at) == 5) bytes.put(at, (byte) 4);
  }

  /**
   * A type starts with its version and class, four bits each, three bytes of flags, and its size.
   */
  private static void type(ByteBuffer bytes, int at) {
    int version = bytes.get(at) >> 4;
    int kind = bytes.get(at) & 15;
    if (version != 4 && version != 5) return;
    if (kind == REFERENCE) {
      bytes.putInt(at, 0x10 | REFERENCE);
      return;
    }
    if (kind > 1 && kind != ENUMERATION) {
      bytes.putInt(at, OPAQUE).putLong(at + 8, 0);
      return;
    }
    bytes.put(at, (byte) (0x30 | kind));
    if (kind == ENUMERATION) type(bytes, at + 8);
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long other) {
    position = other;
    return this;
  }

  @Override
  public long size() throws IOException {
    return file.channel().size();
  }

  @Override
  public int write(ByteBuffer source) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long size) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return file.channel().isOpen();
  }

  @Override
  public void close() throws IOException {
    file.channel().close();
  }
}
