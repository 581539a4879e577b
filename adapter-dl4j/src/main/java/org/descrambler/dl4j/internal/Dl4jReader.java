package org.descrambler.dl4j.internal;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.Network;
import org.descrambler.support.Archives;
import org.descrambler.support.Messages;
import org.jspecify.annotations.Nullable;

/** Reads ModelSerializer zips. It names no ND4J class, so that other formats never start ND4J. */
public final class Dl4jReader implements ModelReader {
  @Override
  public String format() {
    return "DL4J";
  }

  @Override
  public boolean recognises(Path path) throws IOException {
    return Archives.has(path, "configuration.json", "coefficients.bin");
  }

  @Override
  public Network read(Path file, @Nullable Path architecture) {
    Messages.refuseArchitecture(file, architecture);
    Map<String, byte[]> entries = Archives.read(file);
    try {
      return ModelZip.read(entries, file);
    } catch (LinkageError e) {
      throw new InputException(
          "ND4J did not start: "
              + InputException.reason(e)
              + ". Add a backend for this platform, such as org.nd4j:nd4j-native.",
          e);
    }
  }
}
