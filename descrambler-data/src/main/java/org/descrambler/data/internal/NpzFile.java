package org.descrambler.data.internal;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** NumPy's .npz: a zip of .npy files. */
final class NpzFile implements Container {
  private final String label;
  private final Map<String, FileChannel> entries = new LinkedHashMap<>();

  private NpzFile(String label) {
    this.label = label;
  }

  static NpzFile open(String label, FileChannel channel) throws IOException {
    NpzFile archive = new NpzFile(label);
    long stored = channel.size();
    long expanded = 0;
    try (ZipInputStream zip =
        new ZipInputStream(new BufferedInputStream(Channels.newInputStream(channel), 1 << 16))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        FileChannel spool = Spool.copy(zip, label, stored);
        expanded += spool.size();
        FileChannel unused =
            entry.getName().endsWith(".npy")
                ? archive.entries.put(entry.getName().replaceFirst("\\.npy$", ""), spool)
                : spool;
        if (unused != null) unused.close();
        Limits.checkExpansion(label, stored, expanded);
      }
      if (archive.entries.isEmpty()) {
        throw new InputException(
            label
                + " is a zip archive without .npy arrays. Save a spreadsheet as CSV, and a PyTorch tensor with numpy.save.");
      }
      return archive;
    } catch (IOException | RuntimeException e) {
      archive.close();
      throw e;
    }
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public List<String> names() {
    return List.copyOf(entries.keySet());
  }

  @Override
  public StoredArray array(String name) {
    String inner = "\"" + name + "\" in " + label;
    return Containers.reading(
        inner, () -> NpyFormat.open(inner, requireNonNull(entries.get(name))));
  }

  @Override
  public void close() {
    entries.values().forEach(Spool::release);
  }
}
