package org.descrambler.internal.files;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/** The SHA-256 of files. A large one takes as long as its pass, so a command starts on it early. */
public final class Hashes {
  private static final long LARGE = 16 << 20;
  private static final Map<Path, CompletableFuture<String>> BEGUN = new ConcurrentHashMap<>();

  private Hashes() {}

  /**
   * Starts on the large ones in the background. The next call of {@link #byName} for each takes the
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

  /** Each in hexadecimal, or why there is none, by the name of its file. */
  public static Map<String, String> byName(List<Path> files) {
    Map<String, String> hashes = new LinkedHashMap<>();
    Set<String> names = new HashSet<>();
    for (Path file : files)
      if (!Files.isDirectory(file)) hashes.put(Names.unique(Names.of(file), names), of(file));
    return Collections.unmodifiableMap(hashes);
  }

  private static String of(Path file) {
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
