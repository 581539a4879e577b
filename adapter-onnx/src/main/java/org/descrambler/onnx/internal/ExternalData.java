package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.SparseTensorProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** Tensors that are kept in files beside the model. They never resolve outside its folder. */
final class ExternalData {
  private static final int ALIGNMENT = 4096;

  private record Extent(Path file, long offset, long length) {}

  private final @Nullable Path folder;
  private final Set<Path> files = new LinkedHashSet<>();

  /** Checks every external tensor of the model, before anything reads one. */
  ExternalData(ModelProto model, @Nullable Path folder) {
    this.folder = folder;
    check(model.getGraph());
    model.getFunctionsList().forEach(function -> function.getNodeList().forEach(this::check));
  }

  /** Spelt out, since the reflection that {@link #rewrite} uses is slow to start. */
  private void check(GraphProto graph) {
    graph.getInitializerList().forEach(this::check);
    graph.getSparseInitializerList().forEach(this::check);
    graph.getNodeList().forEach(this::check);
  }

  private void check(NodeProto node) {
    Protos.subgraphs(node).forEach(this::check);
    for (AttributeProto attribute : node.getAttributeList()) {
      attribute.getTensorsList().forEach(this::check);
      check(attribute.getT());
      check(attribute.getSparseTensor());
    }
  }

  private void check(SparseTensorProto sparse) {
    check(sparse.getValues());
    check(sparse.getIndices());
  }

  private void check(TensorProto tensor) {
    if (isExternal(tensor)) files.add(extent(tensor).file());
  }

  @Nullable Path folder() {
    return folder;
  }

  Set<Path> files() {
    return files;
  }

  static boolean isExternal(TensorProto tensor) {
    return tensor.getDataLocation() == TensorProto.DataLocation.EXTERNAL;
  }

  /** The raw bytes of a tensor, wherever they are. */
  ByteBuffer bytes(TensorProto tensor) {
    if (!isExternal(tensor)) return tensor.getRawData().asReadOnlyByteBuffer().slice();
    Extent extent = extent(tensor);
    try (FileChannel channel = FileChannel.open(extent.file())) {
      byte[] bytes = new byte[Math.toIntExact(extent.length())];
      new DataInputStream(Channels.newInputStream(channel.position(extent.offset())))
          .readFully(bytes);
      return ByteBuffer.wrap(bytes);
    } catch (IOException | ArithmeticException e) {
      throw new InputException(
          "Cannot read \"%s\" from %s: %s. Check the file.",
          tensor.getName(), extent.file(), InputException.reason(e), e);
    }
  }

  /** Streams external tensors, and the inline ones that the test picks, into one new data file. */
  ModelProto copy(ModelProto model, Predicate<TensorProto> alsoExternal, Path target)
      throws IOException {
    try (FileChannel out =
        FileChannel.open(target, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      Predicate<TensorProto> moves = alsoExternal.or(ExternalData::isExternal);
      String location = Names.of(target);
      return (ModelProto)
          rewrite(model, tensor -> moves.test(tensor) ? append(tensor, out, location) : tensor);
    }
  }

  private TensorProto append(TensorProto tensor, FileChannel out, String location) {
    try {
      long start = (out.size() + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
      write(out, ByteBuffer.allocate((int) (start - out.size())));
      if (isExternal(tensor)) {
        Extent extent = extent(tensor);
        try (FileChannel in = FileChannel.open(extent.file())) {
          for (long done = 0; done < extent.length(); ) {
            long moved = in.transferTo(extent.offset() + done, extent.length() - done, out);
            if (moved <= 0) throw new EOFException();
            done += moved;
          }
        }
      } else {
        write(out, bytes(tensor));
      }
      return tensor.toBuilder()
          .clearRawData()
          .setDataLocation(TensorProto.DataLocation.EXTERNAL)
          .clearExternalData()
          .addExternalData(Protos.entry("location", location))
          .addExternalData(Protos.entry("offset", start))
          .addExternalData(Protos.entry("length", out.size() - start))
          .build();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void write(FileChannel out, ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) out.write(bytes);
  }

  private Extent extent(TensorProto tensor) {
    Map<String, String> entries = new HashMap<>();
    tensor.getExternalDataList().forEach(entry -> entries.put(entry.getKey(), entry.getValue()));
    String location = entries.getOrDefault("location", "");
    String what = "The model keeps \"" + tensor.getName() + "\" in the file \"" + location + "\"";
    if (folder == null)
      throw new InputException(what + ". Open it from its own file instead of from memory.");
    try {
      Path file = folder.resolve(location).normalize();
      if (Path.of(location).isAbsolute()
          || !file.startsWith(folder)
          || (Files.exists(file) && !file.toRealPath().startsWith(folder.toRealPath())))
        throw new InputException(
            what
                + ", which lies outside the model's folder and is not read. Put the data itself beside the model, under a relative name.");
      if (!Files.isRegularFile(file))
        throw new InputException(
            what + ", which is missing. Put it beside the model, under that name.");
      long offset = Long.parseLong(entries.getOrDefault("offset", "0"));
      int type = tensor.getDataType();
      long length = Files.size(file) - offset;
      if (type == Protos.FLOAT || type == Protos.DOUBLE)
        length = Tensor.size(Protos.shape(tensor)) * (type == Protos.FLOAT ? 4 : 8);
      if (entries.containsKey("length")) length = Long.parseLong(entries.get("length"));
      if (offset < 0 || length < 0 || length > Files.size(file) - offset)
        throw new InputException(what + ", which is too short. Copy it again.");
      return new Extent(file, offset, length);
    } catch (IOException | IllegalArgumentException e) {
      throw new InputException(
          "%s, which cannot be read: %s. Export the model again.",
          what, InputException.reason(e), e);
    }
  }

  /** Replaces every tensor, however deep: initializers, attributes, subgraphs and functions. */
  private static Message rewrite(Message message, UnaryOperator<TensorProto> change) {
    if (message instanceof TensorProto tensor) return change.apply(tensor);
    if (message instanceof ValueInfoProto) return message;
    Message.Builder builder = null;
    for (Map.Entry<Descriptors.FieldDescriptor, Object> field : message.getAllFields().entrySet()) {
      if (field.getKey().getJavaType() != Descriptors.FieldDescriptor.JavaType.MESSAGE) continue;
      List<?> values = field.getValue() instanceof List<?> list ? list : List.of(field.getValue());
      for (int i = 0; i < values.size(); i++) {
        Message changed = rewrite((Message) values.get(i), change);
        if (changed.equals(values.get(i))) continue;
        if (builder == null) builder = message.toBuilder();
        if (field.getKey().isRepeated()) builder.setRepeatedField(field.getKey(), i, changed);
        else builder.setField(field.getKey(), changed);
      }
    }
    return builder == null ? message : builder.build();
  }
}
