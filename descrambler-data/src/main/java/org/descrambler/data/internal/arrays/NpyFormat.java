package org.descrambler.data.internal.arrays;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.RawArray;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.SingleArrayFile;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.descrambler.support.NumberType;

/** The header of a .npy file, versions 1 to 3. */
public final class NpyFormat {
  public static final String MAGIC = "\u0093NUMPY";

  private static final Pattern TYPE =
      Pattern.compile("['\"]descr['\"]\\s*:\\s*['\"]([<>|=]?)(\\w)(\\d{0,4})[^'\"]*['\"]");
  private static final Pattern ORDER =
      Pattern.compile("['\"]fortran_order['\"]\\s*:\\s*(True|False)");
  private static final Pattern SHAPE =
      Pattern.compile("['\"]shape['\"]\\s*:\\s*\\(([\\d\\s,L]*)\\)");

  private NpyFormat() {}

  /** The bytes that precede little-endian, row-major values. */
  public static byte[] header(ElementType type, long[] shape) {
    String text =
        "{'descr': '<"
            + (type == ElementType.INT64 ? "i" : "f")
            + type.bytes()
            + "', 'fortran_order': False, 'shape': ("
            + Arrays.stream(shape).mapToObj(n -> n + ",").collect(Collectors.joining(" "))
            + "), }";
    text += " ".repeat(63 - (10 + text.length()) % 64) + "\n";
    return ByteBuffer.allocate(10 + text.length())
        .order(ByteOrder.LITTLE_ENDIAN)
        .put(MAGIC.getBytes(StandardCharsets.ISO_8859_1))
        .put((byte) 1)
        .put((byte) 0)
        .putShort((short) text.length())
        .put(text.getBytes(StandardCharsets.ISO_8859_1))
        .array();
  }

  /**
   * What a header says.
   *
   * @param shape as NumPy gives it
   * @param length the bytes before the values
   */
  record Header(String text, long[] shape, boolean fortran, long length) {}

  static Header header(InputStream in) throws IOException {
    DataInputStream data = new DataInputStream(in);
    ByteBuffer start = ByteBuffer.allocate(12).order(ByteOrder.LITTLE_ENDIAN);
    data.readFully(start.array(), 0, 10);
    int version = start.get(6);
    if (!new String(start.array(), StandardCharsets.ISO_8859_1).startsWith(MAGIC)
        || version < 1
        || version > 3) throw new IOException("it is not a .npy file of version 1, 2 or 3");
    if (version > 1) data.readFully(start.array(), 10, 2);
    long length =
        version == 1
            ? Short.toUnsignedLong(start.getShort(8))
            : Integer.toUnsignedLong(start.getInt(8));
    if (length > Limits.HEADER_BYTES)
      throw new IOException(
          "its header has " + length + " bytes, past the limit of " + Limits.HEADER_BYTES);
    byte[] bytes = new byte[(int) length];
    data.readFully(bytes);
    String text = new String(bytes, StandardCharsets.ISO_8859_1);
    Matcher order = ORDER.matcher(text);
    Matcher axes = SHAPE.matcher(text);
    if (!order.find() || !axes.find()) throw new IOException("its header is malformed");

    long[] shape =
        Pattern.compile("\\D+")
            .splitAsStream(axes.group(1))
            .filter(n -> !n.isEmpty())
            .mapToLong(Long::parseLong)
            .toArray();
    return new Header(
        text, shape, order.group(1).equals("True"), (version == 1 ? 10 : 12) + length);
  }

  public static StoredArray open(String label, FileChannel channel) throws IOException {
    Header header = header(Channels.newInputStream(channel.position(0)));
    NumberType type = type(label, header.text());
    long[] shape = header.shape();
    long needed = Math.multiplyExact(Tensor.size(shape), type.bytes());
    long present = channel.size() - header.length();
    if (present != needed)
      throw new InputException(
          "%s declares %s values in %s bytes, but holds %s%s",
          label,
          Shapes.describe(shape),
          needed,
          present,
          present < needed
              ? ". It is truncated: copy or save it again."
              : ". Save one array per .npy file.");
    ArrayFormat format =
        header.fortran() ? ArrayFormat.of(ArrayFormat.Layout.COLUMN_MAJOR) : ArrayFormat.PLAIN;
    long[] stored = header.fortran() ? Shapes.reverse(shape) : shape;
    return new RawArray(label, channel, header.length(), type, stored, format);
  }

  static NumberType type(String label, String header) {
    Matcher match = TYPE.matcher(header);
    if (!match.find())
      throw new InputException(
          label
              + " holds records, not plain numbers. Save a numeric array, such as frame.to_numpy(dtype='float32').");
    char kind = match.group(2).charAt(0);
    if (kind == 'O')
      throw new InputException(
          label
              + " holds pickled Python objects, which are never loaded. Save a numeric array, such as array.astype('float32').");
    NumberType type =
        new NumberType(
            kind,
            Integer.parseInt("0" + match.group(3)),
            match.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    if (!type.supported())
      throw new InputException(
          "%s%s, but models take real numbers. Save what the model receives, as float32.",
          label,
          (kind == 'c'
              ? " holds complex numbers"
              : " holds values of NumPy type " + kind + match.group(3)));
    return type;
  }

  /** The entries of an array of text; empty for any other. */
  static Optional<List<String>> texts(String label, InputStream in) throws IOException {
    Header header = header(in);
    Matcher type = TYPE.matcher(header.text());
    if (!type.find() || !type.group(2).matches("[US]") || Shapes.squeeze(header.shape()).length > 1)
      return Optional.empty();
    boolean wide = type.group(2).equals("U");
    byte[] bytes = new byte[Integer.parseInt(type.group(3)) * (wide ? 4 : 1)];
    Charset charset =
        wide
            ? Charset.forName(type.group(1).equals(">") ? "UTF-32BE" : "UTF-32LE")
            : StandardCharsets.UTF_8;
    Limits.checkMemory(
        "Reading " + label, Math.multiplyExact(Tensor.size(header.shape()), 64L + bytes.length));
    List<String> texts = new ArrayList<>();
    for (long i = 0; i < Tensor.size(header.shape()); i++) {
      new DataInputStream(in).readFully(bytes);
      texts.add(new String(bytes, charset).replace("\0", ""));
    }
    return Optional.of(texts);
  }

  /** A .npy file, of numbers or of text. */
  public static Container container(DataFile file) throws IOException {
    Optional<List<String>> texts = texts(file.label(), file.stream());
    if (texts.isEmpty()) return Container.of(open(file.label(), file.channel()), file.channel());
    return new SingleArrayFile(
        file.label(), () -> open(file.label(), file.channel()), texts, file.channel());
  }
}
