package org.descrambler.keras.internal.hdf5;

import io.jhdf.HdfFile;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.StringData;
import io.jhdf.object.datatype.VariableLength;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Hdf5Walk;
import org.descrambler.support.NumberType;

/** Reads a whole HDF5 file. */
public final class H5Reader {
  private final String label;
  private final long stored;
  private long expanded;

  private H5Reader(String label, long stored) {
    this.label = label;
    this.stored = stored;
  }

  public static H5Node read(Path file) throws IOException {
    return new H5Reader(file.toString(), Files.size(file)).read(() -> new HdfFile(file));
  }

  public static H5Node read(byte[] bytes, String label) {
    return new H5Reader(label, bytes.length).read(() -> HdfFile.fromBytes(bytes));
  }

  private H5Node read(Supplier<HdfFile> opener) {
    try (HdfFile file = opener.get()) {
      H5Node root = new H5Node();
      copy(file, root);
      Hdf5Walk.visit(file, label, node -> copy(node, root.make(node.getPath())));
      return root;
    } catch (InputException e) {
      throw e;
    } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
      // Keras stores bfloat16 as an opaque type without a tag, which jHDF cannot parse.
      if (Stream.iterate((Throwable) e, Objects::nonNull, Throwable::getCause)
          .flatMap(cause -> Stream.of(cause.getStackTrace()))
          .anyMatch(frame -> frame.getClassName().endsWith(".OpaqueDataType")))
        throw new InputException(
            "%s holds weights of no standard type, as those in bfloat16 half precision are. Save the model in float32.",
            label, e);
      // jHDF trusts the lengths that it reads; those of a sound file were checked against the heap.
      throw new InputException(
          label + " is a truncated or damaged HDF5 file. Copy or save the model again.", e);
    }
  }

  private void copy(Node from, H5Node to) {
    from.getAttributes()
        .forEach(
            (name, attribute) ->
                to.attributes.put(
                    name,
                    value(
                        from.getPath(),
                        attribute.getDataType(),
                        attribute.getDimensionsAsLong(),
                        attribute.isEmpty(),
                        attribute::getBuffer,
                        attribute::getData)));
    if (from instanceof DatasetBase dataset) {
      // jHDF misplaces the chunks of such a dataset. Keras writes none.
      if (dataset instanceof ChunkedDataset
          && IntStream.range(1, dataset.getMaxSize().length)
              .anyMatch(i -> dataset.getMaxSize()[i] != dataset.getDimensionsAsLong()[i]))
        throw new InputException(
            "%s stores %s in chunks that can grow along a later axis. Save the model again with Keras.",
            label, from.getPath());
      to.value =
          value(
              from.getPath(),
              dataset.getDataType(),
              dataset.getDimensionsAsLong(),
              dataset.isEmpty(),
              dataset::getDataBuffer,
              dataset::getData);
    }
  }

  private H5Value value(
      String path,
      DataType type,
      long[] declared,
      boolean empty,
      Supplier<ByteBuffer> buffer,
      Supplier<Object> data) {
    long[] shape = empty && declared.length == 0 ? new long[] {0} : declared;
    long size = Math.multiplyExact(Tensor.size(shape), type.getSize());
    expanded += size;
    Limits.checkExpansion(label, stored, expanded);
    Limits.checkMemory("Reading " + label, 4 * expanded);
    if (type instanceof VariableLength text && text.isVariableLengthString() && shape.length <= 1) {
      Object read = size == 0 ? new String[0] : data.get();
      List<String> strings = read instanceof String one ? List.of(one) : List.of((String[]) read);
      return new H5Value.Text(
          strings, shape, true, text.getEncoding().equals(StandardCharsets.UTF_8));
    }
    byte[] bytes = new byte[Math.toIntExact(size)];
    if (size > 0 && !empty) buffer.get().duplicate().rewind().get(bytes);
    if (type instanceof StringData text) {
      List<String> strings = new ArrayList<>();
      for (int i = 0; i < Tensor.size(shape); i++) {
        String padded =
            new String(bytes, i * type.getSize(), type.getSize(), StandardCharsets.UTF_8);
        strings.add(padded.replaceFirst("(?s)\0.*", ""));
      }
      return new H5Value.Text(
          List.copyOf(strings), shape, false, text.getCharset().equals(StandardCharsets.UTF_8));
    }
    Optional<NumberType> number = Hdf5Walk.numberType(type);
    if (number.isPresent()) return new H5Value.Numbers(number.get(), shape, bytes);
    throw new InputException(
        "%s holds a type at %s that is neither a standard number nor text, such as bfloat16. Save the model in float32.",
        label, path);
  }
}
