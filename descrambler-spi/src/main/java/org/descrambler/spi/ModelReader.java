package org.descrambler.spi;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A model format. Register it with ServiceLoader; making one must not start its engine. */
public interface ModelReader {
  /** The format's name for people. */
  String format();

  /**
   * Whether the content, not the name, is of this format. Must be cheap. The path may be a folder.
   */
  boolean recognises(Path path) throws IOException;

  /**
   * Reads a model. The files are never changed.
   *
   * @param architecture a separate description of the model, for formats that store weights alone
   * @throws InputException if the file is damaged or unsupported
   */
  Network read(Path file, @Nullable Path architecture) throws IOException;
}
