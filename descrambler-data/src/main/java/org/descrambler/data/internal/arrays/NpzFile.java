package org.descrambler.data.internal.arrays;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.Spool;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** NumPy's .npz: a zip of .npy files, of which only those that are read are expanded. */
public final class NpzFile implements Container {
  private static final String ENDING = ".npy";

  private final String label;
  private final ZipFile zip;
  private final long stored;
  private final Map<String, ZipEntry> entries = new LinkedHashMap<>();
  private final Map<String, FileChannel> spools = new HashMap<>();
  private long expanded;

  /** Takes a zip of that many bytes, and closes it in the end. */
  public NpzFile(String label, ZipFile zip, long stored) {
    this.label = label;
    this.zip = zip;
    this.stored = stored;
    zip.stream()
        .filter(entry -> entry.getName().endsWith(ENDING))
        .forEach(entry -> entries.put(entry.getName().replaceFirst("\\.npy$", ""), entry));
    if (entries.isEmpty())
      throw new InputException(
          label
              + " is a zip archive without .npy arrays. Unpack it, or save a PyTorch tensor with numpy.save.");
    if (names().containsAll(List.of("format", "shape", "data")))
      throw new InputException(
          label + " is a sparse matrix of SciPy. Save matrix.toarray() with numpy.save.");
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
  public Item item(String name) {
    NpyFormat.Header header =
        ReadErrors.reading(
            label(name),
            () -> {
              try (InputStream in = zip.getInputStream(requireNonNull(entries.get(name)))) {
                return NpyFormat.header(in);
              }
            });
    try {
      NpyFormat.type(label(name), header.text());
      return Item.of(name, header.shape());
    } catch (InputException e) {
      return new Item(name, header.shape(), e.spelling(), false);
    }
  }

  @Override
  public StoredArray array(String name) {
    return ReadErrors.reading(label(name), () -> NpyFormat.open(label(name), expand(name)));
  }

  @Override
  public Optional<List<String>> texts(String name) {
    ZipEntry entry = entries.get(name);
    if (entry == null) return Optional.empty();
    return ReadErrors.reading(
        label(name),
        () -> {
          try (InputStream in = zip.getInputStream(entry)) {
            return NpyFormat.texts(label(name), new BufferedInputStream(in));
          }
        });
  }

  private FileChannel expand(String name) throws IOException {
    FileChannel known = spools.get(name);
    if (known != null) return known;
    ZipEntry entry = requireNonNull(entries.get(name));
    try (CheckedInputStream in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
      FileChannel spool = Spool.copy(in, label, stored);
      spools.put(name, spool);
      expanded += spool.size();
      Limits.checkExpansion(label, stored, expanded);
      if (in.getChecksum().getValue() != entry.getCrc())
        throw new ZipException("its checksum is wrong");
      return spool;
    }
  }

  @Override
  public void close() {
    spools.values().forEach(Spool::release);
    Spool.release(zip);
  }
}
