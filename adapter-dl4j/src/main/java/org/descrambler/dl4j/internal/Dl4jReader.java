package org.descrambler.dl4j.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.Network;
import org.descrambler.support.Archives;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** Reads ModelSerializer zips. It names no ND4J class, so that other formats never start ND4J. */
public final class Dl4jReader implements ModelReader {
  @Override
  public String format() {
    return "DL4J";
  }

  @Override
  public boolean recognises(Path path) throws IOException {
    return isSameDiff(path) || Archives.has(path, "configuration.json", "coefficients.bin");
  }

  @Override
  public Network read(Path file, @Nullable Path architecture) {
    if (isSameDiff(file))
      throw new InputException(
          file
              + " looks like a SameDiff graph, which is not read. Copy its dense weights into a MultiLayerNetwork, and save that with ModelSerializer.");
    Messages.refuseArchitecture(file, architecture);
    Map<String, byte[]> entries = Archives.read(file);
    try {
      return ModelZip.read(entries, file);
    } catch (LinkageError e) {
      throw new InputException(
          "ND4J did not start: %s. Add a backend for this platform, such as org.nd4j:nd4j-native.",
          InputException.reason(e), e);
    }
  }

  /**
   * Its flat buffer has no magic number, so the name must help; other formats start with a letter
   * or a tag.
   */
  private static boolean isSameDiff(Path path) {
    if (!Names.of(path).matches(".*\\.(fb|sd|sdnb|samediff)") || !Files.isRegularFile(path))
      return false;
    try (InputStream in = Files.newInputStream(path)) {
      byte[] head = in.readNBytes(4);
      return head.length == 4
          && ((head[2] == 0 && head[3] == 0)
              || new String(head, StandardCharsets.ISO_8859_1).equals("SDNB"));
    } catch (IOException unreadable) {
      return false;
    }
  }
}
