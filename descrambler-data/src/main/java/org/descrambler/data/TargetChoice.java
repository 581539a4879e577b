package org.descrambler.data;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Containers;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.data.internal.TextOptions;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;

/**
 * Where the targets of some files are.
 *
 * @param file their own file, or null if they are beside the samples
 * @param names an array, or columns; none for all of their own file
 */
record TargetChoice(@Nullable Path file, List<String> names) {
  static final TargetChoice NONE = new TargetChoice(null, List.of());

  boolean besideSamples() {
    return file == null && !names.isEmpty();
  }

  boolean isArrayOf(Container container) {
    return names.size() == 1 && container.names().contains(array());
  }

  String array() {
    return names.get(0).replaceFirst("^/", "");
  }

  /** The columns that are left for the samples, if the targets are columns too. */
  Columns leave(Columns columns) {
    if (!besideSamples()) return columns;
    return new Columns(
        columns.keep(), Stream.concat(columns.drop().stream(), names.stream()).toList());
  }

  /** Opens a file for its targets, and adds it to those to close. */
  StoredTargets.Part read(Path path, TextOptions text, List<Container> opened) {
    Container container = Containers.open(path, text.forTargets(names), note -> {});
    opened.add(container);
    if (isArrayOf(container)) return whole(container);
    if (container.names().size() != 1) throw missing(container);
    return columns(container.array(container.names().get(0)), container.wording());
  }

  StoredTargets.Part whole(Container container) {
    return new StoredTargets.Part(container.array(array()), Columns.ALL, Container.Wording.NONE);
  }

  StoredTargets.Part columns(StoredArray array, Container.Wording wording) {
    return new StoredTargets.Part(
        array, array.columnsPicked() ? Columns.ALL : new Columns(names, List.of()), wording);
  }

  InputException missing(Container container) {
    String fault =
        names.isEmpty()
            ? "holds several arrays"
            : "has no array \"" + String.join(",", names) + "\"";
    return new InputException(
        "%s %s. Name that of the targets, as in --target %s, among: %s."
            .formatted(
                container.label(),
                fault,
                file == null ? "NAME" : "FILE:NAME",
                String.join(", ", container.names())));
  }
}
