package org.descrambler.data;

import java.io.File;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.InputException;
import org.descrambler.support.Names;

/** Pairs the rows of a table of targets with the files that they name. */
final class TargetsByFileName {
  private static final int MOST_NAMED = 5;
  private static final Pattern DIGITS = Pattern.compile("\\d{1,18}");

  private TargetsByFileName() {}

  /** The targets in the order of the files, if their table names those; otherwise as they are. */
  static StoredTargets.Part of(StoredTargets.Part targets, List<Path> files, ReadLog log) {
    List<String> keys = targets.metadata().rows().keys();
    String label = targets.array().label();
    Map<String, Integer> rows = new HashMap<>();
    for (int i = 0; i < keys.size(); i++)
      rows.merge(keys.get(i).replace('\\', '/').replaceFirst("^\\./", ""), i, (one, other) -> -1);
    int[] order =
        files.stream()
            .mapToInt(
                file ->
                    spellings(file).filter(rows::containsKey).map(rows::get).findFirst().orElse(-1))
            .toArray();
    if (Arrays.stream(order).allMatch(row -> row < 0)) {
      warnOfOrder(files, label, log);
      return targets;
    }
    for (int i = 0; i < order.length; i++)
      if (order[i] < 0)
        throw new InputException(
            "%s names the files of the samples, but has no row, or several, for %s. Give it one.",
            label, Names.of(files.get(i)));
    if (Arrays.stream(order).distinct().count() < order.length)
      throw new InputException(
          label
              + " names files that are in several folders. Give each with its folder, as in day1/a.csv.");
    log.add(LogEntry.manner("with targets by the files' names"), label);
    return targets.inOrder(order);
  }

  /** Each end of its path, longest first, with its ending and without. */
  private static Stream<String> spellings(Path file) {
    int count = file.getNameCount();
    return IntStream.range(0, count)
        .mapToObj(i -> file.subpath(i, count).toString().replace(File.separatorChar, '/'))
        .flatMap(path -> Stream.of(path, "/" + path, path.replaceFirst("\\.[^./]*$", "")));
  }

  /** People number files 1, 2, … 10, and text sorts them 1, 10, 2. */
  private static void warnOfOrder(List<Path> files, String label, ReadLog log) {
    List<String> padded =
        files.stream()
            .map(
                file ->
                    DIGITS
                        .matcher(file.toString())
                        .replaceAll(
                            number -> "0".repeat(18 - number.group().length()) + number.group()))
            .toList();
    if (padded.equals(padded.stream().sorted().toList())) return;
    log.add(
        LogEntry.note(
            "The rows of %s were paired with the files in this order, which is not that of their numbers: %s. If that is wrong, add a column with the files' names."
                .formatted(
                    label, LogEntry.list(files.stream().map(Names::of).toList(), MOST_NAMED))),
        label);
  }
}
