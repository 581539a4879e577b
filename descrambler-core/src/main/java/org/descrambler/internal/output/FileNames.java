package org.descrambler.internal.output;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Set;
import org.descrambler.data.internal.Containers;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;

/** Names of output files. */
public final class FileNames {
  private static final int LONGEST = 48;

  private FileNames() {}

  /**
   * A folder name for a tap. The number makes it unique; the layer's name cannot make it a path.
   */
  public static String directory(int number, Tap tap) {
    String safe = tap.layer().replaceAll("[^A-Za-z0-9_]+", "_").replaceAll("^_+|_+$", "");
    return number
        + "-"
        + (safe.isEmpty() ? "layer" : safe.substring(Math.max(0, safe.length() - LONGEST)))
        + "-"
        + tap.side();
  }

  /** {@code <stem>.descrambled.<ext>}, keeping the ending that the model's file has. */
  public static String export(Network network) {
    if (network.files().isEmpty()) return "model.descrambled." + network.extension();
    String name = Containers.label(network.files().get(0));
    int dot =
        name.endsWith("." + network.extension())
            ? name.length() - network.extension().length() - 1
            : name.lastIndexOf('.');
    return dot <= 0
        ? name + ".descrambled." + network.extension()
        : name.substring(0, dot) + ".descrambled" + name.substring(dot);
  }

  /** The wanted name, or the first numbered variant that is free; it is added to the set. */
  public static String unique(String wanted, Set<String> taken) {
    String name = wanted;
    for (int n = 2; !taken.add(name); n++) name = wanted + "_" + n;
    return name;
  }

  /** A word as a POSIX shell needs it. */
  public static String quoted(String word) {
    return word.matches("[\\w./:=,+@%-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  public static String sha256(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      MessageDigest digest = sha256();
      byte[] block = new byte[1 << 16];
      for (int count = in.read(block); count >= 0; count = in.read(block))
        digest.update(block, 0, count);
      return HexFormat.of().formatHex(digest.digest());
    } catch (IOException e) {
      return "unavailable: " + InputException.reason(e);
    }
  }

  public static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }
}
