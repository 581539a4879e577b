package org.descrambler.formats.internal;

import java.io.IOException;
import java.util.Collections;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.Format;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** Excel's workbooks. */
public final class XlsxFormat implements Format {
  @Override
  public String name() {
    return "xlsx";
  }

  @Override
  public Container open(DataFile file, ReadOptions options) throws IOException {
    long stored = file.channel().size();
    ZipFile zip = file.zip();
    try {
      String part =
          zip.stream()
              .map(ZipEntry::getName)
              .filter(name -> name.matches("xl/workbook[^/]*\\.xml"))
              .findFirst()
              .orElseThrow(
                  () ->
                      new InputException(
                          file.label()
                              + " is an office document, but no .xlsx workbook. Save the table as .xlsx or CSV."));
      verify(file.label(), zip, stored);
      Workbook book = new Workbook(file.label(), zip, part, options);
      file.channel().close();
      return book;
    } catch (IOException | RuntimeException e) {
      zip.close();
      throw e;
    }
  }

  /** ZipFile checks neither sizes nor checksums. The shared texts are held in memory. */
  private static void verify(String label, ZipFile zip, long stored) throws IOException {
    long expanded = 0;
    for (ZipEntry entry : Collections.list(zip.entries())) {
      expanded += entry.getSize();
      Limits.checkExpansion(label, stored, expanded);
      long texts = entry.getName().contains("sharedStrings") ? entry.getSize() : 0;
      Limits.checkMemory("Reading " + label, 2 * texts);
      try (CheckedInputStream in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
        in.skipNBytes(entry.getSize());
        if (in.read() >= 0 || in.getChecksum().getValue() != entry.getCrc())
          throw new ZipException("a checksum is wrong");
      }
    }
  }
}
