package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;

/**
 * Pairs the rows of a table of targets with those of the samples, where both have a column of ids
 * under one name.
 */
final class TargetsById {
  private static final Pattern ID = Pattern.compile("(?i:(.*[ _.])?id)|.*[a-z]I[dD]");

  /** A table, with what picks it from its file. */
  private record Table(
      @Nullable Path path,
      Function<Container, String> part,
      ArrayMetadata metadata,
      ReadOptions options) {
    /** Those of its columns, and then of its index. */
    List<String> names() {
      return Stream.concat(metadata.header().stream(), metadata.index().stream()).toList();
    }

    /** The first column of that name, in any case; -1 if there is none that can be read again. */
    int place(String name) {
      List<String> names = path == null ? List.of() : names();
      return IntStream.range(0, names.size())
          .filter(j -> names.get(j).equalsIgnoreCase(name))
          .findFirst()
          .orElse(-1);
    }

    List<String> ids(String name) {
      try (Container file = Containers.open(requireNonNull(path), options.forIds(place(name)))) {
        StoredArray ids = file.array(part.apply(file));
        List<String> words = ids.metadata().words().stream().map(TargetsById::plain).toList();
        return Arrays.stream(ids.readAll().toDoubles())
            .mapToObj(code -> code == ReadOptions.INCOMPLETE ? "" : words.get((int) code))
            .toList();
      }
    }
  }

  private final List<Table> tables = new ArrayList<>();
  private boolean byId;

  /** Takes the samples' arrays in their order. */
  void add(@Nullable Path path, String name, StoredArray array, ReadOptions options) {
    tables.add(new Table(path, file -> name, array.metadata(), options));
  }

  /** The targets in the order of the samples; or as they are, without such a column. */
  StoredTargets.Part paired(
      StoredTargets.Part targets, Path file, ReadOptions options, ReadLog log) {
    String label = targets.array().label();
    Function<Container, String> sheet =
        book ->
            book.names().stream()
                .filter(name -> book.label(name).equals(label))
                .findFirst()
                .orElse(book.names().get(0));
    Table own = new Table(file, sheet, targets.metadata(), options);
    List<String> shared =
        own.names().stream()
            .filter(name -> !targets.metadata().columns().contains(name))
            .filter(
                name ->
                    !tables.isEmpty() && tables.stream().allMatch(table -> table.place(name) >= 0))
            .toList();
    Optional<String> column = shared.stream().filter(ID.asMatchPredicate()).findFirst();
    if (column.isEmpty()) {
      shared.stream()
          .filter(name -> isInAnotherOrder(own, name))
          .findFirst()
          .ifPresent(name -> log.add(anotherOrder(label, name), label));
      return targets;
    }
    byId = true;
    List<String> ours = ids(column.get());
    List<String> theirs = own.ids(column.get());
    if (ours.equals(theirs)) return targets;
    Map<String, Integer> rows = new HashMap<>();
    for (int i = 0; i < theirs.size(); i++) rows.merge(theirs.get(i), i, (one, other) -> -1);
    for (String id : ours)
      if (!id.isEmpty() && rows.getOrDefault(id, -1) < 0)
        throw new InputException(
            "%s and the samples both have the column %s, but it has no row, or several, for the id %s. Give it one; or, to pair the rows in their order, rename that column.",
            label, column.get(), id);
    log.add(LogEntry.manner("with targets paired by " + column.get()), label);
    // An empty row has no id, and is left out with whichever target it gets.
    return targets.inOrder(
        ours.stream().mapToInt(id -> id.isEmpty() ? 0 : requireNonNull(rows.get(id))).toArray());
  }

  /** Rows that are paired in their order would slip between two different empty ones. */
  void refuseOtherEmptyRows(StoredTargets.Part targets) {
    List<Long> theirs = targets.metadata().rows().emptyAfter();
    List<Long> ours = tables.size() == 1 ? tables.get(0).metadata().rows().emptyAfter() : List.of();
    if (byId || ours.isEmpty() || theirs.isEmpty() || ours.equals(theirs)) return;
    throw new InputException(
        "The samples and %s have empty rows in different places, the first after rows %s and %s. Remove those, or pass %s to leave them out of both.",
        targets.array().label(), ours.get(0), theirs.get(0), Flags.DROP_INCOMPLETE);
  }

  private List<String> ids(String column) {
    return tables.stream().flatMap(table -> table.ids(column).stream()).toList();
  }

  /**
   * Whether a column that is no input of the model has the same distinct values in both tables, in
   * another order.
   */
  private boolean isInAnotherOrder(Table targets, String column) {
    if (tables.get(0).metadata().columns().contains(column)) return false;
    try {
      List<String> theirs = targets.ids(column);
      Set<String> distinct = Set.copyOf(theirs);
      if (distinct.size() < theirs.size()) return false;
      List<String> ours = ids(column);
      return !ours.equals(theirs)
          && ours.size() == theirs.size()
          && distinct.equals(Set.copyOf(ours));
    } catch (InputException withGaps) {
      return false;
    }
  }

  private static LogEntry anotherOrder(String label, String column) {
    return LogEntry.note(
        "%s and the samples have the same %s in different orders, but their rows were paired in order, so the score may wrong the model. To pair them by it, name it id in both."
            .formatted(label, column.isEmpty() ? "row index" : "column " + column));
  }

  /** Numbers are compared as numbers, since one table may have 7 and the other 7.0. */
  private static String plain(String id) {
    return id.matches("[-+]?\\d+(\\.\\d*)?([eE][-+]?\\d{1,2})?")
        ? new BigDecimal(id).stripTrailingZeros().toPlainString()
        : id;
  }
}
