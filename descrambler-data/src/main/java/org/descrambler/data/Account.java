package org.descrambler.data;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.data.internal.Remark;

/** What was read, what was left out and what was decided, over all the files of a pass. */
final class Account {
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
  void add(Remark remark, String label) {
    if (remark.kind() == Remark.Kind.MANNER) manners.add(remark.text());
    if (remark.kind() == Remark.Kind.LEFT_OUT && remark.number() == 0) leftOut.add(remark.text());
    if (remark.number() > 0) counted.merge(remark.text(), remark.number(), Long::sum);
    if (remark.kind() != Remark.Kind.NOTE) return;
    String kind =
        remark.text().contains(label)
            ? remark.text().replace(label, "").replaceAll("\\d+", "")
            : remark.text();
    notes.putIfAbsent(kind, remark.text());
    if (remark.text().contains(label))
      files.computeIfAbsent(kind, key -> new HashSet<>()).add(label);
  }

  /** Names what a file or a folder holds beside the samples. */
  void leaveOut(String noun, List<String> names) {
    if (!names.isEmpty())
      leftOut.add(
          "the %s%s %s"
              .formatted(noun, names.size() == 1 ? "" : "s", Remark.list(names, MOST_LISTED)));
  }

  List<String> notes() {
    return notes.entrySet().stream()
        .map(
            note ->
                note.getValue() + more(files.getOrDefault(note.getKey(), Set.of("")).size() - 1))
        .toList();
  }

  private static String more(int files) {
    return files == 0 ? "" : " The same goes for " + Remark.count(files, "more file") + ".";
  }

  /** Takes the number of samples, and what each is. */
  String line(long samples, String each) {
    String from =
        String.join(
            ", ",
            Stream.concat(
                    Stream.of(Remark.list(List.copyOf(sources), MOST_SOURCES)), manners.stream())
                .toList());
    List<String> omitted = new ArrayList<>(leftOut.stream().limit(MOST_LISTED).toList());
    if (leftOut.size() > MOST_LISTED) omitted.add("more of the like");
    counted.forEach((noun, count) -> omitted.add(Remark.count(count, noun)));
    return "Read %s of %s from %s. %s"
        .formatted(
            Remark.count(samples, "sample"),
            each,
            from,
            omitted.isEmpty()
                ? "Nothing was left out."
                : "Left out: " + String.join("; ", omitted) + ".");
  }
}
