package org.descrambler.support;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** Models that are zip files. */
public final class Archives {
  private static final int NAME_OFFSET = 30;

  private Archives() {}

  /**
   * Whether the file is a zip with one of these entries. Of a damaged zip, only the first is known.
   */
  public static boolean has(Path file, String... entries) throws IOException {
    if (!Files.isRegularFile(file)) return false;
    String head;
    try (InputStream in = Files.newInputStream(file)) {
      head = new String(in.readNBytes(128), StandardCharsets.ISO_8859_1);
    }
    if (!head.startsWith("PK\u0003\u0004")) return false;
    try (ZipFile zip = new ZipFile(file.toFile())) {
      return Arrays.stream(entries).anyMatch(entry -> zip.getEntry(entry) != null);
    } catch (IOException | IllegalArgumentException e) {
      return Arrays.stream(entries).anyMatch(entry -> head.startsWith(entry, NAME_OFFSET));
    }
  }

  /** All entries, within the limits on expansion and memory, and with their checksums verified. */
  public static Map<String, byte[]> read(Path file) {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    try (ZipFile zip = new ZipFile(file.toFile())) {
      long expanded = zip.stream().mapToLong(ZipEntry::getSize).reduce(0, Math::addExact);
      Limits.checkExpansion(file.toString(), Files.size(file), expanded);
      Limits.checkMemory("Reading " + file, 3 * expanded);
      for (ZipEntry entry : Collections.list(zip.entries())) {
        if (entry.getSize() > Integer.MAX_VALUE - 8)
          throw new InputException(
              file
                  + " has an entry over 2 GB, which is past the limit. Export the model to ONNX with external data.");
        try (InputStream in = zip.getInputStream(entry)) {
          byte[] bytes = in.readNBytes((int) entry.getSize());
          CRC32 checksum = new CRC32();
          checksum.update(bytes);
          if (checksum.getValue() != entry.getCrc()) throw new ZipException("a checksum is wrong");
          entries.put(entry.getName(), bytes);
        }
      }
      return entries;
    } catch (IOException | IllegalArgumentException | ArithmeticException e) {
      throw new InputException(
          "%s is a truncated or damaged zip archive (%s). Copy or save the model again.",
          file, InputException.reason(e), e);
    }
  }

  /**
   * Writes a zip. Its entries are stored, as weights hardly compress, and all have one date, so
   * that equal content gives equal bytes.
   */
  public static void write(Map<String, byte[]> entries, OutputStream out) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(out)) {
      for (Map.Entry<String, byte[]> content : entries.entrySet()) {
        CRC32 checksum = new CRC32();
        checksum.update(content.getValue());
        ZipEntry entry = new ZipEntry(content.getKey());
        entry.setMethod(ZipEntry.STORED);
        entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
        entry.setSize(content.getValue().length);
        entry.setCrc(checksum.getValue());
        zip.putNextEntry(entry);
        zip.write(content.getValue());
      }
    }
  }
}
