package org.descrambler.data.internal;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Spelling;

/** Temporary files that give random access to streamed data, and vanish when they are closed. */
public final class Spool {
  private Spool() {}

  /** An empty file. On Unix it has no name, so that even a killed process leaves nothing. */
  public static FileChannel create() {
    try {
      return FileChannel.open(
          Files.createTempFile("descrambler", ".spool"),
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  /** Appends all that remains in the buffer. */
  public static void append(FileChannel spool, ByteBuffer bytes) {
    try {
      while (bytes.hasRemaining()) spool.write(bytes);
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  private static InputException cannotWrite(IOException e) {
    return new InputException(
        "Cannot write to the temporary folder %s: %s. %s, or choose another folder with %s-Djava.io.tmpdir=FOLDER.",
        System.getProperty("java.io.tmpdir"),
        InputException.reason(e),
        WriteErrors.remedy(e),
        new Spelling("DESCRAMBLE_JAVA_OPTS=", "the JVM option "),
        e);
  }

  /** Fills the buffer from a position, and rewinds it. */
  public static ByteBuffer read(FileChannel spool, ByteBuffer target, long position)
      throws IOException {
    while (target.hasRemaining())
      if (spool.read(target, position + target.position()) < 0) throw new EOFException();
    return target.rewind();
  }

  /** Copies a stream that was expanded from {@code stored} bytes. */
  public static FileChannel copy(InputStream in, String label, long stored) throws IOException {
    FileChannel spool = create();
    try {
      byte[] block = new byte[1 << 16];
      for (int count = in.read(block); count >= 0; count = in.read(block)) {
        append(spool, ByteBuffer.wrap(block, 0, count));
        Limits.checkExpansion(label, stored, spool.position());
      }
      return spool.position(0);
    } catch (IOException | RuntimeException e) {
      release(spool);
      throw e;
    }
  }

  public static void release(Closeable file) {
    try {
      file.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
