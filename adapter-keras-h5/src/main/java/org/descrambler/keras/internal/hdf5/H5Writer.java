package org.descrambler.keras.internal.hdf5;

import static java.util.Objects.requireNonNull;

import io.jhdf.checksum.ChecksumUtils;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.descrambler.support.NumberType;

/**
 * Writes the part of HDF5 1.8 that Keras files use: compact groups, contiguous datasets, and
 * strings in global heaps. jHDF's writer cannot hold an attribute over 64 kB, as a model's
 * description often is, and bytedeco's bindings of HDF5 1.14.3 have no build for Apple silicon.
 */
public final class H5Writer {
  private static final long UNDEFINED = -1;
  private static final int SUPERBLOCK = 48;
  private static final int HEAP_OBJECTS = 60_000;
  private static final int DATASPACE = 1;
  private static final int LINK_INFO = 2;
  private static final int DATATYPE = 3;
  private static final int FILL_VALUE = 5;
  private static final int LINK = 6;
  private static final int LAYOUT = 8;
  private static final int GROUP_INFO = 10;
  private static final int ATTRIBUTE = 12;
  private static final int ATTRIBUTE_INFO = 21;

  /** The file after its superblock. */
  private final List<byte[]> parts = new ArrayList<>();

  private final Map<String, byte[]> heapReferences = new HashMap<>();
  private long end = SUPERBLOCK;

  private H5Writer() {}

  public static void write(H5Node root, OutputStream out) throws IOException {
    H5Writer writer = new H5Writer();
    List<String> strings = heapStrings(root).distinct().toList();
    for (int first = 0; first < strings.size(); first += HEAP_OBJECTS)
      writer.heap(strings.subList(first, Math.min(strings.size(), first + HEAP_OBJECTS)));
    long address = writer.object(root);
    Bytes superblock = new Bytes().ascii("\u0089HDF\r\n\u001a\n").each(1, 2, 8, 8, 0);
    out.write(superblock.each(8, 0, UNDEFINED, writer.end, address).withChecksum());
    for (byte[] part : writer.parts) out.write(part);
  }

  private static Stream<String> heapStrings(H5Node node) {
    return Stream.concat(
        Stream.concat(node.attributes.values().stream(), Stream.ofNullable(node.value))
            .flatMap(
                value ->
                    value instanceof H5Value.Text text && text.variableLength()
                        ? text.strings().stream()
                        : Stream.empty()),
        node.children.values().stream().flatMap(H5Writer::heapStrings));
  }

  private long append(byte[] bytes) {
    parts.add(bytes);
    end += bytes.length;
    return end - bytes.length;
  }

  /**
   * A global heap collection: numbered objects padded to 8 bytes, then its free space as object 0.
   */
  private void heap(List<String> strings) {
    Bytes objects = new Bytes();
    for (int i = 0; i < strings.size(); i++) {
      byte[] text = strings.get(i).getBytes(StandardCharsets.UTF_8);
      objects
          .each(2, i + 1, 0, 0, 0)
          .each(8, text.length)
          .raw(text)
          .raw(new byte[-text.length & 7]);
      heapReferences.put(
          strings.get(i), new Bytes().each(4, text.length).each(8, end).each(4, i + 1).array());
    }
    byte[] used = objects.array();
    int size = Math.max(4096, 16 + used.length + 16);
    Bytes heap = new Bytes().ascii("GCOL").each(4, 1).each(8, size).raw(used);
    append(Arrays.copyOf(heap.each(8, 0, size - 16 - used.length).array(), size));
  }

  /** Writes a node after all that it points to, and returns the address of its header. */
  private long object(H5Node node) {
    Bytes messages = new Bytes();
    H5Value value = node.value;
    if (value == null) {
      messages
          .message(LINK_INFO, new Bytes().each(1, 0, 0).each(8, UNDEFINED, UNDEFINED))
          .message(GROUP_INFO, new Bytes().each(1, 0, 0));
      node.children.forEach((name, child) -> messages.message(LINK, link(name, object(child))));
    } else {
      byte[] data = data(value);
      long address = data.length == 0 ? UNDEFINED : append(data);
      messages
          .message(DATASPACE, space(value))
          .message(DATATYPE, type(value))
          .message(FILL_VALUE, new Bytes().each(1, 3, 0x0a))
          .message(LAYOUT, new Bytes().each(1, 3, 1).each(8, address, data.length));
    }
    // Without this, the library counts no attributes, although it finds each by name.
    if (!node.attributes.isEmpty())
      messages.message(ATTRIBUTE_INFO, new Bytes().each(1, 0, 0).each(8, UNDEFINED, UNDEFINED));
    node.attributes.forEach((name, own) -> messages.message(ATTRIBUTE, attribute(name, own)));
    byte[] body = messages.array();
    return append(
        new Bytes().ascii("OHDR").each(1, 2, 2).each(4, body.length).raw(body).withChecksum());
  }

  private static Bytes link(String name, long address) {
    byte[] text = name.getBytes(StandardCharsets.UTF_8);
    return new Bytes().each(1, 1, 0x11, 1).each(2, text.length).raw(text).each(8, address);
  }

  private Bytes attribute(String name, H5Value value) {
    byte[] text = (name + "\0").getBytes(StandardCharsets.UTF_8);
    byte[] type = type(value).array();
    byte[] space = space(value).array();
    Bytes header =
        new Bytes().each(1, 3, 0).each(2, text.length, type.length, space.length).each(1, 1);
    return header.raw(text).raw(type).raw(space).raw(data(value));
  }

  private static Bytes space(H5Value value) {
    return new Bytes()
        .each(1, 2, value.shape().length, 0, value.shape().length == 0 ? 0 : 1)
        .each(8, value.shape());
  }

  private static Bytes type(H5Value value) {
    if (value instanceof H5Value.Text text) {
      int utf8 = text.utf8() ? 1 : 0;
      return text.variableLength()
          ? new Bytes()
              .each(1, 0x19, 1, utf8, 0)
              .each(4, 16)
              .each(1, 0x10, 0, 0, 0)
              .each(4, 1)
              .each(2, 0, 8)
          : new Bytes().each(1, 0x13, 1 + 16 * utf8, 0, 0).each(4, text.width());
    }
    NumberType number = ((H5Value.Numbers) value).type();
    int order = number.order().equals(ByteOrder.BIG_ENDIAN) ? 1 : 0;
    int bits = 8 * number.bytes();
    if (number.kind() != 'f')
      return new Bytes()
          .each(1, 0x10, order + (number.kind() == 'i' ? 8 : 0), 0, 0)
          .each(4, number.bytes())
          .each(2, 0, bits);
    int exponent = bits == 16 ? 5 : bits == 32 ? 8 : 11;
    int mantissa = bits - 1 - exponent;
    return new Bytes()
        .each(1, 0x11, 0x20 + order, bits - 1, 0)
        .each(4, number.bytes())
        .each(2, 0, bits)
        .each(1, mantissa, exponent, 0, mantissa)
        .each(4, (1 << (exponent - 1)) - 1);
  }

  private byte[] data(H5Value value) {
    if (value instanceof H5Value.Numbers numbers) return numbers.bytes();
    H5Value.Text text = (H5Value.Text) value;
    int width = text.width();
    Bytes data = new Bytes();
    for (String string : text.strings()) {
      if (text.variableLength()) data.raw(requireNonNull(heapReferences.get(string)));
      else data.raw(Arrays.copyOf(string.getBytes(StandardCharsets.UTF_8), width));
    }
    return data.array();
  }

  /** Little-endian fields. */
  private static final class Bytes {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    /** Each value, in that many bytes. */
    Bytes each(int width, long... values) {
      for (long value : values) for (int i = 0; i < width; i++) out.write((int) (value >> (8 * i)));
      return this;
    }

    Bytes raw(byte[] bytes) {
      out.writeBytes(bytes);
      return this;
    }

    Bytes ascii(String text) {
      return raw(text.getBytes(StandardCharsets.ISO_8859_1));
    }

    Bytes message(int kind, Bytes content) {
      if (content.out.size() > 0xffff)
        throw new InputException(
            "The model has an HDF5 attribute over 64 kB that is not text, which cannot be written. Store it as a dataset.");
      return each(1, kind).each(2, content.out.size()).each(1, 0).raw(content.array());
    }

    byte[] array() {
      return out.toByteArray();
    }

    byte[] withChecksum() {
      return each(4, ChecksumUtils.checksum(array())).array();
    }
  }
}
