package org.descrambler.data;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipFile;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.Format;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.arrays.ImageFile;
import org.descrambler.data.internal.arrays.Mat4File;
import org.descrambler.data.internal.arrays.MatFile;
import org.descrambler.data.internal.arrays.NpyFormat;
import org.descrambler.data.internal.arrays.NpzFile;
import org.descrambler.data.internal.hdf5.Hdf5File;
import org.descrambler.data.internal.text.TextFile;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/** Opens a data file with the reader that its first bytes call for. */
final class Containers {
  private static final int HEAD_BYTES = 16;

  /** A zip ends with a record of 22 bytes, and perhaps a comment. */
  private static final int ZIP_TAIL = 22 + 65_535;

  private static final String GZIP = "\u001f\u008b";
  private static final String PARQUET = "PAR1";

  /** The starts of files that are known and not read, with what to do. */
  private static final Map<String, String> REFUSED =
      Map.of(
          "\\x80[\\x02-\\x05]",
              "a Python pickle, which is never loaded. Save the array with numpy.save.",
          "CDF[\\x01\\x02\\x05]", "in NetCDF's classic format. Convert it with nccopy -k nc4.",
          "\\xd0\\xcf\\x11\\xe0",
              "an .xls or an encrypted workbook. Save it as .xlsx or CSV, without a password.",
          "ARROW1", "a Feather file. Save the table with to_parquet.",
          "BZh\\d1AY|\\xfd7zXZ|\\x28\\xb5\\x2f\\xfd",
              "compressed with bzip2, xz or Zstandard. Unpack it, or use gzip.",
          "II\\*\\x00|MM\\x00\\*|GIF8[79]a|RIFF....WEBP",
              "an image in TIFF, GIF or WebP. Save it as PNG.");

  private Containers() {}

  static Container open(Path file, ReadOptions options) {
    String label = Names.of(file);
    return ReadErrors.reading(
        label,
        () -> {
          if (Files.isRegularFile(file))
            return decode(new DataFile(label, FileChannel.open(file), file), options, false);
          try (InputStream pipe = Files.newInputStream(file)) {
            return open(pipe, label, options);
          }
        });
  }

  static Container open(InputStream stream, String label, ReadOptions options) {
    return ReadErrors.reading(
        label,
        () ->
            decode(
                new DataFile(label, Spool.copy(stream, label, Long.MAX_VALUE), null),
                options,
                false));
  }

  /** Whether a file's content is that of samples, whatever its name. */
  static boolean holdsSamples(Path path) {
    return ReadErrors.reading(
        Names.of(path),
        () -> {
          try (FileChannel channel = FileChannel.open(path)) {
            DataFile file = new DataFile(Names.of(path), channel, path);
            String head = file.text(0, HEAD_BYTES);
            return Stream.of(NpyFormat.MAGIC, "MATLAB", PARQUET).anyMatch(head::startsWith)
                || Hdf5File.superblock(file).isPresent()
                || TextFile.looksLikeATable(file);
          }
        });
  }

  /** Closes the file, unless the container reads from it. */
  private static Container decode(DataFile file, ReadOptions options, boolean unzipped)
      throws IOException {
    boolean kept = false;
    try {
      String head = file.text(0, HEAD_BYTES);
      if (head.startsWith(GZIP) && !unzipped) {
        try (InputStream in = new GZIPInputStream(file.stream(), 1 << 16)) {
          return decode(
              new DataFile(file.label(), Spool.copy(in, file.label(), file.channel().size()), null),
              options,
              true);
        }
      }
      if (head.startsWith("PK\u0003\u0004") || head.startsWith("PK\u0005\u0006")) {
        Optional<Container> arrays = arrays(file);
        if (arrays.isPresent()) return arrays.get();
        Container workbook = format("xlsx", file).open(file, options);
        kept = true;
        return workbook;
      }
      Optional<Container> binary = binary(file, head, options);
      kept = binary.isPresent();
      return kept ? binary.get() : TextFile.read(file, options);
    } finally {
      if (!kept) file.channel().close();
    }
  }

  /** The arrays of a zip, unless it is a workbook. */
  private static Optional<Container> arrays(DataFile file) throws IOException {
    if (!file.text(Math.max(0, file.channel().size() - ZIP_TAIL), ZIP_TAIL)
        .contains("PK\u0005\u0006")) throw new EOFException();
    ZipFile zip = file.zip();
    boolean kept = false;
    try {
      if (zip.getEntry("[Content_Types].xml") != null) return Optional.empty();
      Container arrays = new NpzFile(file.label(), zip, file.channel().size());
      kept = true;
      return Optional.of(arrays);
    } finally {
      if (!kept) zip.close();
    }
  }

  private static Optional<Container> binary(DataFile file, String head, ReadOptions options)
      throws IOException {
    if (head.startsWith(NpyFormat.MAGIC)) return Optional.of(NpyFormat.container(file));
    if (head.startsWith(PARQUET)) return Optional.of(format("Parquet", file).open(file, options));
    if (ImageFile.recognises(head)) return Optional.of(new ImageFile(file, options));
    OptionalLong superblock = Hdf5File.superblock(file);
    if (superblock.isPresent()) return Optional.of(new Hdf5File(file, superblock.getAsLong()));
    if (head.startsWith("MATLAB 5.0")) return Optional.of(new MatFile(file));
    if (Mat4File.recognises(file)) return Optional.of(new Mat4File(file));
    for (Map.Entry<String, String> refused : REFUSED.entrySet())
      if (head.matches("(?s)(" + refused.getKey() + ").*"))
        throw new InputException("%s is %s", file.label(), refused.getValue());
    return Optional.empty();
  }

  private static Format format(String name, DataFile file) {
    for (Format format : ServiceLoader.load(Format.class, Format.class.getClassLoader()))
      if (format.name().equals(name)) return format;
    throw new InputException(
        "%s is a %s file, whose reader is not on the class path. Add org.descrambler:descrambler-formats, or save it as CSV.",
        file.label(), name);
  }
}
