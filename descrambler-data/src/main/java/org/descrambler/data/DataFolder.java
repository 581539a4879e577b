package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * The data files that a path stands for, in the order of their names.
 *
 * @param others what else a folder holds, by name
 */
record DataFolder(List<Path> files, List<String> others) {
  private static final Pattern DATA =
      Pattern.compile(
          "(?i).*\\.(npy|npz|mat|h5|hdf5|nc|csv|tsv|dat|parquet|xlsx|txt\\.gz)(\\.gz)?");
  private static final Pattern IMAGE = Pattern.compile("(?i).*\\.(png|jpe?g)");
  private static final Pattern DOCUMENT =
      Pattern.compile(
          "(?i)(readme|licen[cs]e|changelog|citation)(\\..*)?|_(common_)?metadata|_SUCCESS|_(started|committed)_\\d+|~\\$.*|.*\\.(md|rst|pdf|html?|xml|svg|json|ya?ml|toml|ini|cfg|log|py|ipynb|m|r|sh|bib|tex|md5|sha\\d*)");

  /**
   * Lists a folder, or gives a file as it is.
   *
   * @param subfolders whether to read them; null for only if the folder has no data of its own
   * @param apart a file that is no data even if it lies there, or null
   */
  static DataFolder of(Path path, @Nullable Boolean subfolders, @Nullable Path apart) {
    if (!Files.exists(path))
      throw new InputException("The data file %s does not exist. Check the path.", path);
    if (!Files.isDirectory(path)) return new DataFolder(List.of(path), List.of());
    Path excluded = apart == null ? null : apart.toAbsolutePath().normalize();
    List<Path> all =
        ReadErrors.reading(path.toString(), () -> walk(path, !Boolean.FALSE.equals(subfolders), 0))
            .stream()
            .filter(file -> !file.toAbsolutePath().normalize().equals(excluded))
            .toList();
    List<Path> images =
        all.stream()
            .filter(file -> IMAGE.matcher(Names.of(file)).matches() && Files.isRegularFile(file))
            .toList();
    List<Path> tables = all.stream().filter(DataFolder::isData).toList();
    // Plots lie beside tables, and a table of labels beside images.
    List<Path> files = images.size() > 2 * tables.size() ? images : tables;
    if (files.isEmpty())
      throw new InputException(
          "The folder %s has no arrays, tables or images. Check the path, or name the files instead.",
          path);
    Map<Boolean, List<Path>> byPlace =
        files.stream()
            .collect(Collectors.partitioningBy(file -> path.relativize(file).getNameCount() > 1));
    List<Path> deeper = requireNonNull(byPlace.get(true));
    if (subfolders == null && !deeper.isEmpty() && deeper.size() < files.size())
      throw new InputException(
          "The folder %s has data files of its own, and more in subfolders, such as %s. Pass %s to read them all, or %s.",
          path, path.relativize(deeper.get(0)), Flags.SUBFOLDERS, Flags.NO_SUBFOLDERS);
    Set<Path> read = Set.copyOf(files);
    return new DataFolder(
        files,
        all.stream()
            .filter(file -> !read.contains(file))
            .map(file -> path.relativize(file) + (Files.isDirectory(file) ? "/" : ""))
            .toList());
  }

  /**
   * The files, and the folders that were not entered. Hidden ones are nobody's data, and nor is a
   * result.
   */
  private static List<Path> walk(Path folder, boolean descend, int depth) throws IOException {
    List<Path> found = new ArrayList<>();
    List<Path> entries;
    try (Stream<Path> listed = Files.list(folder)) {
      entries = listed.filter(entry -> !Names.of(entry).startsWith(".")).sorted().toList();
    }
    for (Path entry : entries) {
      if (descend && Files.isDirectory(entry) && !isResult(entry)) {
        if (depth >= Limits.NESTING || folder.toRealPath().startsWith(entry.toRealPath()))
          throw new IOException(entry + " leads back to a folder that holds it");
        found.addAll(walk(entry, true, depth + 1));
      } else {
        found.add(entry);
      }
    }
    return found;
  }

  private static boolean isResult(Path folder) {
    return Files.exists(folder.resolve("result.json"))
        || Files.exists(folder.resolve("compare.json"));
  }

  /** By its ending where that is plain, and otherwise by its content. */
  private static boolean isData(Path file) {
    String name = Names.of(file);
    if (!Files.isRegularFile(file)
        || DOCUMENT.matcher(name).matches()
        || IMAGE.matcher(name).matches()) return false;
    return DATA.matcher(name).matches() || Containers.holdsSamples(file);
  }
}
