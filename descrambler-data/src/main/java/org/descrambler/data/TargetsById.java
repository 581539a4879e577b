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
import java.util.function.Function;
import java.util.regex.Pattern;
import org.descrambler.data.internal.Container;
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

  /** A table of samples. */
  private record Table(
      @Nullable Path path, String name, List<String> header, ReadOptions options) {}

  private final List<Table> tables = new ArrayList<>();

  /** Takes the samples' arrays in their order. */
  void add(@Nullable Path path, String name, StoredArray array, ReadOptions options) {
    tables.add(new Table(path, name, array.metadata().header(), options));
  }

  /** The targets in the order of the samples; or as they are, without such a column. */
  StoredTargets.Part paired(StoredTargets.Part targets, Path file, ReadLog log) {
    Optional<String> column =
        targets.metadata().header().stream()
            .filter(ID.asMatchPredicate())
            .filter(name -> !targets.metadata().columns().contains(name))
            .filter(
                name ->
                    tables.stream()
                        .allMatch(
                            table ->
                                table.path() != null
                                    && table.header().stream().anyMatch(name::equalsIgnoreCase)))
            .findFirst();
    if (column.isEmpty()) return targets;
    String label = targets.array().label();
    List<String> ours =
        tables.stream()
            .flatMap(
                table ->
                    ids(
                        requireNonNull(table.path()),
                        table.options(),
                        container -> table.name(),
                        column.get())
                        .stream())
            .toList();
    Function<Container, String> sheet =
        book ->
            book.names().stream()
                .filter(name -> book.label(name).equals(label))
                .findFirst()
                .orElse(book.names().get(0));
    List<String> theirs = ids(file, ReadOptions.DEFAULT, sheet, column.get());
    if (ours.equals(theirs)) return targets;
    Map<String, Integer> rows = new HashMap<>();
    for (int i = 0; i < theirs.size(); i++) rows.merge(theirs.get(i), i, (one, other) -> -1);
    for (String id : ours)
      if (rows.getOrDefault(id, -1) < 0)
        throw new InputException(
            "%s and the samples both have the column %s, but it has no row, or several, for the id %s. Give it one; or, to pair the rows in their order, rename that column.",
            label, column.get(), id);
    log.add(LogEntry.manner("with targets paired by " + column.get()), label);
    return targets.inOrder(ours.stream().mapToInt(id -> requireNonNull(rows.get(id))).toArray());
  }

  /** Numbers are compared as numbers, since one table may have 7 and the other 7.0. */
  private static List<String> ids(
      Path path, ReadOptions options, Function<Container, String> part, String column) {
    ReadOptions alone = options.forTargets(List.of(column));
    try (Container file = Containers.open(path, alone)) {
      StoredArray ids = file.array(part.apply(file));
      List<String> words = ids.metadata().words();
      return Arrays.stream(ids.readAll().toDoubles())
          .mapToObj(
              value ->
                  words.isEmpty()
                      ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
                      : words.get((int) value))
          .toList();
    }
  }
}
