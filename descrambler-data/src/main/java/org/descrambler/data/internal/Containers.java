package org.descrambler.data.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/** Opens a data file with the reader that its first bytes call for. */
public final class Containers {
  private static final String HDF5 = "\u0089HDF\r\n";
  private static final Pattern DATA_NAME =
      Pattern.compile("(?i)[^.].*\\.(npy|npz|mat|h5|hdf5|csv|tsv|txt|dat)(\\.gz)?");

  private Containers() {}

  /** The file itself, or a folder's data files in the order of their names. */
  public static List<Path> expand(Path path) {
    if (!Files.exists(path))
      throw new InputException("The data file " + path + " does not exist. Check the path.");
    if (!Files.isDirectory(path)) return List.of(path);
    try (Stream<Path> entries = Files.list(path)) {
      List<Path> files =
          entries
              .filter(Files::isRegularFile)
              .filter(file -> DATA_NAME.matcher(Names.of(file)).matches())
              .sorted()
              .toList();
      if (files.isEmpty())
        throw new InputException(
            "The folder "
                + path
                + " has no .npy, .npz, .mat, .h5, .hdf5, .csv, .tsv, .txt or .dat file. Name the files instead.");
      return files;
    } catch (IOException e) {
      throw unreadable(path.toString(), e);
    }
  }

  public static Container open(Path file, TextOptions options, Consumer<String> notes) {
    return reading(
        Names.of(file),
        () -> {
          if (Files.isRegularFile(file))
            return decode(FileChannel.open(file), Names.of(file), options, notes, false);
          try (InputStream pipe = Files.newInputStream(file)) {
            return open(pipe, Names.of(file), options, notes);
          }
        });
  }

  public static Container open(
      InputStream stream, String label, TextOptions options, Consumer<String> notes) {
    return reading(
        label,
        () -> decode(Spool.copy(stream, label, Long.MAX_VALUE), label, options, notes, false));
  }

  private static Container decode(
      FileChannel channel,
      String label,
      TextOptions options,
      Consumer<String> notes,
      boolean unzipped)
      throws IOException {
    boolean kept = false;
    try {
      String head =
          new String(
              RawArray.fill(channel, ByteBuffer.allocate((int) Math.min(520, channel.size())), 0)
                  .array(),
              StandardCharsets.ISO_8859_1);
      if (head.startsWith("\u001f\u008b") && !unzipped) {
        try (InputStream in = new GZIPInputStream(Channels.newInputStream(channel), 1 << 16)) {
          return decode(Spool.copy(in, label, channel.size()), label, options, notes, true);
        }
      }
      if (head.matches("(?s)\u0080[\u0002-\u0005].*"))
        throw new InputException(
            label + " is a Python pickle, which is never loaded. Save the array with numpy.save.");
      if (head.startsWith("PK\u0003\u0004") || head.startsWith("PK\u0005\u0006"))
        return NpzFile.open(label, channel);
      boolean hdf5 = head.startsWith(HDF5) || head.startsWith(HDF5, 512);
      boolean matlab = head.startsWith("MATLAB");
      Container container;
      if (hdf5) container = new Hdf5File(label, channel, matlab);
      else if (head.startsWith("MATLAB 5.0")) container = new MatFile(label, channel);
      else if (head.startsWith(NpyFormat.MAGIC))
        container = Container.of(NpyFormat.open(label, channel), Container.Wording.NONE);
      else return TextTable.read(label, channel, options, notes);
      kept = true;
      return container;
    } finally {
      if (!kept) channel.close();
    }
  }

  /** Runs a decoder. Whatever a library throws on a damaged file becomes one clear error. */
  static <T> T reading(String label, Callable<T> decoder) {
    try {
      return decoder.call();
    } catch (InputException e) {
      throw e;
    } catch (Exception | StackOverflowError e) {
      throw unreadable(label, e);
    }
  }

  static InputException unreadable(String label, Throwable cause) {
    return new InputException(
        "Cannot read %s: %s. Check the file, or save it again."
            .formatted(label, InputException.reason(cause)),
        cause);
  }
}
