package org.descrambler.keras.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.Network;
import org.descrambler.support.Archives;
import org.jspecify.annotations.Nullable;

/** Reads whole-model .h5 files, .keras archives, and weights-only files with their JSON. */
public final class KerasReader implements ModelReader {
  @Override
  public String format() {
    return "Keras";
  }

  @Override
  public boolean recognises(Path path) throws IOException {
    if (isSavedModel(path) || Archives.has(path, KerasFile.CONFIG, KerasFile.METADATA)) return true;
    if (!Files.isRegularFile(path)) return Files.isRegularFile(path.resolve(KerasFile.WEIGHTS));
    try (InputStream in = Files.newInputStream(path)) {
      String head = new String(in.readNBytes(4096), StandardCharsets.ISO_8859_1);
      return head.startsWith("\u0089HDF")
          || (head.stripLeading().startsWith("{") && head.contains("\"class_name\""));
    }
  }

  @Override
  public Network read(Path file, @Nullable Path architecture) throws IOException {
    if (isSavedModel(file))
      throw new InputException(
          file
              + " is a TensorFlow SavedModel, which is not read. Load it in Keras and call model.save(\"model.keras\"), or convert it with tf2onnx.");

    try {
      return new KerasNetwork(this, KerasFile.read(file, architecture));
    } catch (InputException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new InputException(
          "%s is not a consistent Keras model%s. Save it again, with its own architecture.",
          file, (e instanceof UnsupportedLayerException ? ": " + e.getMessage() : ""), e);
    }
  }

  private static boolean isSavedModel(Path path) {
    return path.endsWith("saved_model.pb") || Files.isRegularFile(path.resolve("saved_model.pb"));
  }
}
