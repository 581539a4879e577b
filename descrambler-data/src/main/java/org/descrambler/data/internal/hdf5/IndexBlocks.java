package org.descrambler.data.internal.hdf5;

import io.jhdf.checksum.ChecksumUtils;
import io.jhdf.storage.HdfBackingStorage;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Reads the checksummed blocks of a chunk index. */
record IndexBlocks(HdfBackingStorage storage) {
  static final long UNDEFINED = -1;
  static final int CHECKSUM_BYTES = 4;

  /** A signature, a version and a client. */
  static final int PREFIX_BYTES = 6;

  /** A block whose content has that many bytes, positioned after its prefix. */
  ByteBuffer signed(long address, String signature, long length) throws IOException {
    ByteBuffer block = page(address, PREFIX_BYTES + length);
    byte[] found = new byte[signature.length()];
    block.get(found);
    if (!signature.equals(new String(found, StandardCharsets.US_ASCII)) || block.get() != 0)
      throw new IOException("its index of chunks is damaged, or of an unknown version");
    return block.position(PREFIX_BYTES);
  }

  /** That many bytes, verified against the checksum that follows them. */
  ByteBuffer page(long address, long length) throws IOException {
    if (address < 0 || address + length > storage.size()) throw new EOFException();
    ByteBuffer page =
        storage.readBufferFromAddress(address, Math.toIntExact(length + CHECKSUM_BYTES));
    ChecksumUtils.validateChecksum(page);
    return page.rewind();
  }

  int addressBytes() {
    return storage.getSizeOfOffsets();
  }

  int lengthBytes() {
    return storage.getSizeOfLengths();
  }

  long address(ByteBuffer from) {
    long address = number(from, addressBytes());
    return address == -1L >>> (64 - 8 * addressBytes()) ? UNDEFINED : address;
  }

  /** A little-endian number of up to eight bytes. */
  static long number(ByteBuffer from, int bytes) {
    long value = 0;
    for (int i = 0; i < bytes; i++) value |= (from.get() & 255L) << (8 * i);
    return value;
  }

  /** A bit of a bitmap that starts at a position, counted from the highest of each byte. */
  static boolean bit(ByteBuffer from, int start, long index) {
    return (from.get(start + (int) (index / 8)) & (0x80 >> (index % 8))) != 0;
  }
}
