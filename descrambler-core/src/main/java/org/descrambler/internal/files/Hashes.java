package org.descrambler.internal.files;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.InputException;

/** The SHA-256 of files. A large one takes as long as its pass, so a command starts on it early. */
public final class Hashes {
  private static final long LARGE = 16 << 20;
  private static final Map<Path, CompletableFuture<String>> BEGUN = new ConcurrentHashMap<>();

  private Hashes() {}

  /**
   * Starts on the large ones in the background. The next call of {@link #of} for each takes the
   * result.
   */
  public static void begin(List<Path> files) {
    BEGUN.clear();
    Executor daemon =
        job -> {
          Thread thread = new Thread(job, "hash");
          thread.setDaemon(true);
          thread.start();
        };
    CompletableFuture<String> last = CompletableFuture.completedFuture("");
    for (Path file : files) {
      if (file.toFile().length() < LARGE || BEGUN.containsKey(file)) continue;
      last = last.thenApplyAsync(earlier -> compute(file), daemon);
      BEGUN.put(file, last);
    }
  }

  /** In hexadecimal; or why there is none. */
  public static String of(Path file) {
    CompletableFuture<String> begun = BEGUN.remove(file);
    return begun == null ? compute(file) : Parallel.await(begun);
  }

  private static String compute(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      MessageDigest digest = StoredFormats.sha256();
      byte[] block = new byte[1 << 16];
      for (int count = in.read(block); count >= 0; count = in.read(block))
        digest.update(block, 0, count);
      return HexFormat.of().formatHex(digest.digest());
    } catch (IOException e) {
      return "unavailable: " + InputException.reason(e);
    }
  }
}
