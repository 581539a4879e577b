package org.descrambler.data.internal.text;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.descrambler.data.internal.LogEntry;
import org.jspecify.annotations.Nullable;

/** Counts the rows of a table that are not samples, and notices those that may not be. */
final class SkippedRows {
  private static final Pattern SUMMARY =
      Pattern.compile("(?i)mean|average|avg|median|std|stdev|sd|sum|total|min|max");

  /** The first row of words after the samples. It is a fault if more samples follow. */
  @Nullable Row footer;

  private @Nullable Row summary;
  private long footers;
  private long empty;

  /** The empty rows since the last sample. */
  private long pending;

  private final List<Long> emptyPlaces = new ArrayList<>();
  private long comments;
  private long likeSamples;
  private long repeats;

  boolean takes(Row row, TextLayout layout) {
    if (layout.isSample(row)) {
      // Files were joined, each with its header.
      boolean repeat =
          layout.above().stream().anyMatch(above -> above.fields().equals(row.fields()));
      if (repeat) repeats++;
      return repeat;
    }
    if (row.size() == 0) {
      empty++;
      pending++;
    }
    if (!row.isMarked()) return true;
    comments++;
    if (row.size() == layout.width() && row.size() > 1 && row.numeric() == row.size() - 1L)
      likeSamples++;
    return true;
  }

  /**
   * Takes a row of the wrong width, if it starts with a word and has no more numbers than words.
   */
  boolean mayBeFooter(Row row) {
    if (!TextNumbers.areWords(row.fields().subList(0, 1)) || 2 * row.numeric() > row.size())
      return false;
    if (footer == null) footer = row;
    footers++;
    return true;
  }

  /**
   * Before the sample after so many others: how many empty rows since the last one count as
   * incomplete samples. If they are not to count, their place is kept instead.
   */
  long emptyBefore(long samples, boolean count) {
    long between = samples == 0 ? 0 : pending;
    pending = 0;
    if (!count && between > 0) emptyPlaces.add(samples);
    if (count) empty -= between;
    return count ? between : 0;
  }

  List<Long> emptyPlaces() {
    return emptyPlaces;
  }

  /** Looks at a row that is read as a sample. */
  void watch(Row row) {
    String name = row.fields().get(0);
    if (summary == null
        && name.length() > 1
        && Character.isLetter(name.charAt(0))
        && SUMMARY.matcher(name).matches()) summary = row;
  }

  List<LogEntry> logEntries(String label) {
    List<LogEntry> logEntries = new ArrayList<>();
    if (empty > 0) logEntries.add(LogEntry.leftOut(empty, "empty row"));
    if (comments > 0) logEntries.add(LogEntry.leftOut(comments, "comment line"));
    if (repeats > 0) logEntries.add(LogEntry.leftOut(repeats, "repeated header line"));
    if (footers > 0) logEntries.add(LogEntry.leftOut(footers, "closing line"));
    if (likeSamples > 0)
      logEntries.add(
          LogEntry.note(
              "%s has comments with as many numbers as a sample, which were left out. If they are samples, remove their marks."
                  .formatted(label)));
    if (summary != null)
      logEntries.add(
          LogEntry.note(
              "Line %s of %s is named \"%s\", and was read as a sample. If it sums up the others, remove it."
                  .formatted(summary.line(), label, summary.fields().get(0))));
    return logEntries;
  }
}
