package org.descrambler.internal.output;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.support.Names;

/** Names of output files. */
public final class FileNames {

  private FileNames() {}

  /**
   * A folder name for a tap. The number makes it unique; the layer's name cannot make it a path.
   */
  public static String directory(int number, Tap tap) {
    return number + "-" + Names.safe(tap.layer()) + "-" + tap.side();
  }

  /** {@code <stem>.descrambled.<ext>}, keeping the ending that the model's file has. */
  public static String export(Network network) {
    if (network.files().isEmpty()) return "model.descrambled." + network.extension();
    String name = Names.of(network.files().get(0));
    int dot =
        name.endsWith("." + network.extension())
            ? name.length() - network.extension().length() - 1
            : name.lastIndexOf('.');
    return dot <= 0
        ? name + ".descrambled." + network.extension()
        : name.substring(0, dot) + ".descrambled" + name.substring(dot);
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
