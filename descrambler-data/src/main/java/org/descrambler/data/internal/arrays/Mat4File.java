package org.descrambler.data.internal.arrays;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.IndexedContainer;
import org.descrambler.data.internal.RawArray;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.Tensor;
import org.descrambler.support.NumberType;

/** MATLAB's level 4: matrices one after another, each behind five integers and its name. */
public final class Mat4File extends IndexedContainer {
  private static final int HEADER_BYTES = 20;
  private static final int LONGEST_NAME = 256;
  private static final int FULL = 0;
  private static final int TEXT = 1;

  /** By the tens of a matrix's code. */
  private static final String KINDS = "ffiiuu";

  private static final int[] BYTES = {8, 4, 4, 2, 2, 1};

  /**
   * @param form the units of its code: full, text or sparse
   */
  private record Header(NumberType type, int form, long[] shape, boolean complex, int nameLength) {
    long bytes() {
      return Math.multiplyExact(Tensor.size(shape), (complex ? 2L : 1L) * type.bytes());
    }
  }

  private final Map<String, StoredArray> arrays = new HashMap<>();

  public Mat4File(DataFile file) throws IOException {
    super(file, new LinkedHashMap<>());
    long at = 0;
    while (at < file.channel().size()) {
      Header header =
          header(file, at).orElseThrow(() -> new IOException("a matrix has no valid header"));
      String name = file.text(at + HEADER_BYTES, header.nameLength() - 1);
      long start = at + HEADER_BYTES + header.nameLength();
      at = start + header.bytes();
      if (at > file.channel().size()) throw new EOFException();
      if (header.form() == TEXT) continue;
      items.put(name, describe(name, header));
      long[] stored = Shapes.reverse(header.shape());
      arrays.put(
          name,
          new RawArray(
              label(name), file.channel(), start, header.type(), stored, ArrayFormat.MATLAB));
    }
  }

  /** The format has no signature, so its first header must be plausible. */
  public static boolean recognises(DataFile file) throws IOException {
    return header(file, 0).isPresent();
  }

  private static Optional<Header> header(DataFile file, long at) throws IOException {
    if (file.channel().size() - at <= HEADER_BYTES) return Optional.empty();
    ByteBuffer bytes = Spool.read(file.channel(), ByteBuffer.allocate(HEADER_BYTES), at);
    boolean big = bytes.getInt(0) / 1000 == 1;
    bytes.order(big ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    int code = bytes.getInt() - (big ? 1000 : 0);
    long[] shape = {bytes.getInt(), bytes.getInt()};
    int complex = bytes.getInt();
    int nameLength = bytes.getInt();
    boolean known =
        code >= 0 && code / 10 < BYTES.length && code % 10 <= 2 && (complex == 0 || complex == 1);
    if (!known || shape[0] < 0 || shape[1] < 0 || nameLength < 2 || nameLength > LONGEST_NAME)
      return Optional.empty();
    NumberType type = new NumberType(KINDS.charAt(code / 10), BYTES[code / 10], bytes.order());
    return Optional.of(new Header(type, code % 10, shape, complex == 1, nameLength));
  }

  private Item describe(String name, Header header) {
    if (header.form() != FULL)
      return Item.blocked(
          name, label(name) + " is a sparse matrix of level 4. Save full(x), or save it with -v7.");
    return Item.of(
        name, header.shape(), header.complex() ? ReadErrors.complex(label(name)) : null, false);
  }

  @Override
  protected StoredArray read(String name) {
    return requireNonNull(arrays.get(name));
  }

  @Override
  public void close() {
    Spool.release(file.channel());
  }
}
