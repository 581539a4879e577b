package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.Network;
import org.descrambler.support.Messages;
import org.jspecify.annotations.Nullable;

/** Reads .onnx files. */
public final class OnnxReader implements ModelReader {
  @Override
  public String format() {
    return "ONNX";
  }

  /**
   * ONNX has no magic number, but starts with field 1, a small IR version, and then another field.
   */
  @Override
  public boolean recognises(Path path) throws IOException {
    if (!Files.isRegularFile(path) || path.endsWith("saved_model.pb")) return false;
    try (InputStream in = Files.newInputStream(path)) {
      byte[] head = in.readNBytes(3);
      return head.length == 3
          && head[0] == 8
          && head[1] > 0
          && head[1] < 64
          && Set.of(0x12, 0x1a, 0x22, 0x28, 0x32, 0x3a, 0x42).contains((int) head[2]);
    }
  }

  @Override
  public Network read(Path file, @Nullable Path architecture) throws IOException {
    Messages.refuseArchitecture(file, architecture);
    Limits.checkMemory("Reading " + file, 2 * Files.size(file));
    try (InputStream in = Files.newInputStream(file)) {
      return parse(CodedInputStream.newInstance(in, 1 << 16), file.toString(), file);
    }
  }

  /** Reads a model from memory. */
  public Network read(byte[] model) {
    try {
      return parse(CodedInputStream.newInstance(model), "The model", null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Network parse(CodedInputStream in, String label, @Nullable Path file) throws IOException {
    try {
      in.setRecursionLimit(Limits.NESTING);
      ModelProto model = ModelProto.parseFrom(in);
      if (!model.hasGraph()) throw new InvalidProtocolBufferException("no graph");
      if (model.getOpsetImportCount() == 0)
        throw new InputException(
            label
                + " declares no opset: it predates ONNX 1.0, or is truncated, and ONNX Runtime cannot load it. Export it again with a current framework.");
      return new OnnxNetwork(this, model, file);
    } catch (InputException e) {
      throw e;
    } catch (InvalidProtocolBufferException | RuntimeException e) {
      throw new InputException(
          label
              + " is not a valid ONNX model: it is truncated or damaged. Copy or export it again.",
          e);
    }
  }
}
