package org.descrambler.data;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * Where the targets of some files are.
 *
 * @param file their own file, or null if they are beside the samples
 * @param names an array, or columns; none for all of their own file
 */
record TargetChoice(@Nullable Path file, List<String> names) {
  private static final int MOST_NAMED = 5;
  static final TargetChoice NONE = new TargetChoice(null, List.of());

  List<String> flags() {
    String joined = String.join(",", names);
    if (file == null) return names.isEmpty() ? List.of() : List.of("--target", joined);
    return List.of("--target", names.isEmpty() ? file.toString() : file + ":" + joined);
  }

  boolean besideSamples() {
    return file == null && !names.isEmpty();
  }

  boolean isArrayOf(Container container) {
    return names.size() == 1
        && (ArrayChoice.find(container.names(), names.get(0)).isPresent()
            || container.texts(array(container)).isPresent());
  }

  String array(Container container) {
    return ArrayChoice.find(container.names(), names.get(0))
        .orElse(names.get(0).replaceFirst("^/", ""));
  }

  /**
   * The label that a file's place gives it: the name of its subfolder for "folder", or its value of
   * a partition such as y=cat.
   */
  Optional<String> label(Path root, Path data) {
    if (file != null || names.size() != 1) return Optional.empty();
    Path relative = root.relativize(data);
    List<String> folders =
        IntStream.range(0, relative.getNameCount() - 1)
            .mapToObj(i -> relative.getName(i).toString())
            .toList();
    if (names.get(0).equals("folder")) return folders.stream().reduce((outer, inner) -> inner);
    String prefix = names.get(0) + "=";
    return folders.stream()
        .filter(folder -> folder.startsWith(prefix))
        .findFirst()
        .map(
            folder ->
                folder
                    .substring(prefix.length())
                    .replace("__HIVE_DEFAULT_PARTITION__", "")
                    .replaceAll("%(?!\\p{XDigit}{2})", "%25")
                    .replace("+", "%2B"))
        .map(value -> URLDecoder.decode(value, StandardCharsets.UTF_8));
  }

  /** Whether the targets are a sheet beside the samples. A column of that name comes first. */
  boolean isSheetOf(Container book) {
    if (file != null || names.size() != 1 || !book.hasSheet(names.get(0))) return false;
    return book.names().stream()
        .filter(sheet -> !names.contains(sheet))
        .map(book::item)
        .allMatch(item -> item.obstacle() != null);
  }

  /** The columns that are left for the samples, if the targets are columns too. */
  Columns leave(Columns columns) {
    if (!besideSamples()) return columns;
    return new Columns(
        columns.keep(), Stream.concat(columns.drop().stream(), names.stream()).toList(), names);
  }

  /** The same where the model picks its own columns, which may be among the targets. */
  Columns mark(Columns columns) {
    return besideSamples() ? new Columns(columns.keep(), columns.drop(), names) : columns;
  }

  /**
   * A phrase for the line that says what was read. Takes what a header calls the targets, or none.
   */
  String describe(List<String> header) {
    List<String> known = header.isEmpty() ? names : header;
    String source = file == null ? "" : Names.of(file);
    if (known.equals(List.of("folder")) && file == null)
      return "with the folders' names as the target";
    if (known.isEmpty()) return "with " + source + " as the target";
    String listed =
        LogEntry.list(
            known.stream().map(name -> name.replaceFirst("^([\\d-]+|last)$", "column $0")).toList(),
            MOST_NAMED);
    return "with %s%s as the target"
        .formatted(
            listed.replace("column last", "the last column"), file == null ? "" : " in " + source);
  }

  /** Opens a file for its targets. */
  StoredTargets.Part read(Path path, ReadOptions options, OpenFiles openFiles) {
    Container container = openFiles.add(Containers.open(path, options.forTargets(names)));
    if (container.hasTables() && isArrayOf(container))
      return table(path, options.forTargets(List.of()), array(container), openFiles);
    if (isArrayOf(container)) return whole(container, openFiles);
    if (container.names().size() != 1) throw missing(container);
    Optional<List<String>> labels = container.texts(container.names().get(0));
    if (labels.isPresent()) return labels(container.label(), labels.get());
    return columns(openFiles.keep(container, container.array(container.names().get(0))));
  }

  /** Opens a file for one table, and the columns that the options name. */
  StoredTargets.Part table(Path path, ReadOptions options, String name, OpenFiles openFiles) {
    Container container = openFiles.add(Containers.open(path, options));
    return columns(openFiles.keep(container, container.array(name)));
  }

  StoredTargets.Part whole(Container container, OpenFiles openFiles) {
    Optional<List<String>> labels = container.texts(array(container));
    if (labels.isPresent()) return labels(container.label(array(container)), labels.get());
    return new StoredTargets.Part(
        openFiles.keep(container, container.array(array(container))),
        Columns.ALL,
        ArrayMetadata.NONE);
  }

  StoredTargets.Part columns(StoredArray array) {
    return new StoredTargets.Part(
        array,
        array.columnsPicked() ? Columns.ALL : new Columns(names, List.of()),
        array.metadata());
  }

  /** One label for each of a file's samples. */
  static StoredTargets.Part repeated(String label, long samples) {
    return labels("The folders' names", Collections.nCopies(Math.toIntExact(samples), label));
  }

  private static StoredTargets.Part labels(String label, List<String> texts) {
    if (texts.contains(""))
      throw new InputException(
          "%s has no label in row %s. Correct or remove that sample.",
          label, texts.indexOf("") + 1);
    return StoredTargets.Part.ofLabels(label, texts);
  }

  InputException missing(Container container) {
    String fault =
        names.isEmpty()
            ? "holds several arrays"
            : "has no array \"" + String.join(",", names) + "\"";
    return new InputException(
        "%s %s. Name that of the targets, as in %s, among: %s.",
        container.label(),
        fault,
        file == null
            ? Flags.target("NAME")
            : new Spelling("--target FILE:NAME", "SampleFiles.targets(file, name)"),
        String.join(", ", container.names()));
  }
}
