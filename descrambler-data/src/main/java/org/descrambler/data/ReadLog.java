package org.descrambler.data;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.descrambler.data.internal.LogEntry;

/** What was read, what was left out and what was decided, over all the files of a pass. */
final class ReadLog {
  private static final int MOST_SOURCES = 4;
  private static final int MOST_LISTED = 8;

  private final Set<String> sources = new LinkedHashSet<>();
  private final Set<String> manners = new LinkedHashSet<>();
  private final Set<String> leftOut = new LinkedHashSet<>();

  /** Such as comment lines, summed over the files. */
  private final Map<String, Long> counted = new LinkedHashMap<>();

  /** The first of each kind of note. */
  private final Map<String, String> notes = new LinkedHashMap<>();

  private final Map<String, Set<String>> files = new HashMap<>();

  void source(String what) {
    sources.add(what);
  }

  /** Adds what was decided about the file or array of that label. */
  void add(LogEntry entry, String label) {
    if (entry.kind() == LogEntry.Kind.MANNER) manners.add(entry.text());
    if (entry.kind() == LogEntry.Kind.LEFT_OUT && entry.number() == 0) leftOut.add(entry.text());
    if (entry.number() > 0) counted.merge(entry.text(), entry.number(), Long::sum);
    if (entry.kind() != LogEntry.Kind.NOTE) return;
    String kind =
        entry.text().contains(label)
            ? entry.text().replace(label, "").replaceAll("\\d+", "")
            : entry.text();
    notes.putIfAbsent(kind, entry.text());
    if (entry.text().contains(label))
      files.computeIfAbsent(kind, key -> new HashSet<>()).add(label);
  }

  /** Names what a file or a folder holds beside the samples. */
  void leaveOut(String noun, List<String> names) {
    if (!names.isEmpty())
      leftOut.add(
          "the %s%s %s"
              .formatted(noun, names.size() == 1 ? "" : "s", LogEntry.list(names, MOST_LISTED)));
  }

  List<String> notes() {
    return notes.entrySet().stream()
        .map(
            note ->
                note.getValue() + more(files.getOrDefault(note.getKey(), Set.of("")).size() - 1))
        .toList();
  }

  private static String more(int files) {
    return files == 0 ? "" : " The same goes for " + LogEntry.count(files, "more file") + ".";
  }

  /** Takes the number of samples, and what each is. */
  String line(long samples, String each) {
    List<String> from = new ArrayList<>(manners);
    from.add(0, LogEntry.list(List.copyOf(sources), MOST_SOURCES));
    List<String> skipped = new ArrayList<>(leftOut.stream().limit(MOST_LISTED).toList());
    if (leftOut.size() > MOST_LISTED) skipped.add("more of the like");
    counted.forEach((noun, count) -> skipped.add(LogEntry.count(count, noun)));
    return "Read %s of %s from %s. %s"
        .formatted(
            LogEntry.count(samples, "sample"),
            each,
            String.join(", ", from),
            skipped.isEmpty()
                ? "Nothing was left out."
                : "Left out: " + String.join("; ", skipped) + ".");
  }
}
