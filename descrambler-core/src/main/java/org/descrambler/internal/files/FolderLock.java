package org.descrambler.internal.files;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.descrambler.spi.InputException;

/** One run's claim on a folder, which the operating system gives up if the process dies. */
final class FolderLock implements Closeable {
  private static final String NAME = ".descramble-lock";

  /** Those of this process. Closing a second channel on the file would end the first one's lock. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path file;
  private final FileChannel channel;

  private FolderLock(Path file, FileChannel channel) {
    this.file = file;
    this.channel = channel;
  }

  static FolderLock claim(Path folder) throws IOException {
    Path file = folder.toRealPath().resolve(NAME);
    if (!HELD.add(file)) throw taken(folder);
    FileChannel channel = null;
    try {
      channel =
          FileChannel.open(
              file, StandardOpenOption.CREATE, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);
      // A file with content was deleted by a run that ended just now, and guards nothing.
      if (!lock(channel) || channel.size() > 0) throw taken(folder);
      return new FolderLock(file, channel);
    } catch (IOException | RuntimeException e) {
      if (channel != null) channel.close();
      HELD.remove(file);
      throw e;
    }
  }

  /** Some network file systems have no locks, and must still be written to. */
  private static boolean lock(FileChannel channel) {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException otherClassLoader) {
      return false;
    } catch (IOException unsupported) {
      return true;
    }
  }

  private static InputException taken(Path folder) {
    return new InputException(
        "Another run is writing to %s. Wait until it has ended, or choose another folder.", folder);
  }

  @Override
  public void close() throws IOException {
    if (!channel.isOpen()) return;
    // The channel of an interrupted thread closes at its first write.
    boolean interrupted = Thread.interrupted();
    try (channel) {
      Files.deleteIfExists(file);
      channel.write(ByteBuffer.allocate(1));
    } finally {
      HELD.remove(file);
      if (interrupted) Thread.currentThread().interrupt();
    }
  }
}
