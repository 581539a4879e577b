package org.descrambler.data.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a data file.
 *
 * @param label its name in messages
 * @param path where they are, or null if they came from a stream or were unzipped
 */
public record DataFile(String label, FileChannel channel, @Nullable Path path) {
  /** Up to that many bytes from a position, as one character each. */
  public String text(long position, int most) throws IOException {
    int length = (int) Math.max(0, Math.min(most, channel.size() - position));
    return new String(
        Spool.read(channel, ByteBuffer.allocate(length), position).array(),
        StandardCharsets.ISO_8859_1);
  }

  /** All bytes. Closing the stream closes the file. */
  public InputStream stream() throws IOException {
    return Channels.newInputStream(channel.position(0));
  }

  /**
   * Opens them as a zip, by its central directory: one written to a pipe has its sizes nowhere
   * else.
   */
  public ZipFile zip() throws IOException {
    if (path != null && path.getFileSystem().equals(FileSystems.getDefault()))
      return new ZipFile(path.toFile());
    Path copy = Files.createTempFile("descrambler", ".zip");
    try {
      try (FileChannel out = FileChannel.open(copy, StandardOpenOption.WRITE)) {
        stream().transferTo(Channels.newOutputStream(out));
      }
      return new ZipFile(copy.toFile(), ZipFile.OPEN_READ | ZipFile.OPEN_DELETE);
    } catch (IOException | RuntimeException e) {
      Files.deleteIfExists(copy);
      throw e;
    }
  }
}
