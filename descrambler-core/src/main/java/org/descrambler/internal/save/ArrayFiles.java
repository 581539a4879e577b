package org.descrambler.internal.save;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.data.Npy;
import org.descrambler.spi.Tensor;

/** Writes arrays as .npy files. */
public final class ArrayFiles {
  private ArrayFiles() {}

  /** Makes the folder if it is missing, and returns it. */
  public static Path write(Map<String, Tensor> arrays, Path folder) {
    try {
      Files.createDirectories(folder);
      for (Map.Entry<String, Tensor> array : arrays.entrySet())
        Npy.write(array.getValue(), folder.resolve(array.getKey() + ".npy"));
      return folder;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
