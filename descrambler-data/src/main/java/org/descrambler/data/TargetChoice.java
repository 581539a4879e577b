package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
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

  /** Whether the names of the files' folders are asked for. */
  boolean isFolders() {
    return file == null && names.equals(List.of("folder"));
  }

  /** The columns that are left for the samples, if the targets are columns too. */
  Columns leave(Columns columns) {
    if (!besideSamples()) return columns;
    return new Columns(
        columns.keep(), Stream.concat(columns.drop().stream(), names.stream()).toList());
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

  /** The name of a file's folder, for each of its samples. */
  static StoredTargets.Part folder(Path file, long samples) {
    String name = Names.of(requireNonNull(file.toAbsolutePath().normalize().getParent()));
    return labels("The folders' names", Collections.nCopies(Math.toIntExact(samples), name));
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
