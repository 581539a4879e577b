package org.descrambler.data.internal;

import java.util.List;

/**
 * A decision about a file that the user should know of.
 *
 * @param number how many were left out, if the text is a noun to count; otherwise 0
 */
public record LogEntry(Kind kind, String text, long number) {
  /** Where it is said. */
  public enum Kind {
    /** A noun phrase, in the line that says what was read. */
    LEFT_OUT,
    /** A phrase in that line, on how the values were taken. */
    MANNER,
    /** Sentences of their own, for a decision that the user may want to change. */
    NOTE
  }

  public static LogEntry leftOut(String what) {
    return new LogEntry(Kind.LEFT_OUT, what, 0);
  }

  public static LogEntry leftOut(long number, String noun) {
    return new LogEntry(Kind.LEFT_OUT, noun, number);
  }

  public static LogEntry manner(String how) {
    return new LogEntry(Kind.MANNER, how, 0);
  }

  public static LogEntry note(String sentences) {
    return new LogEntry(Kind.NOTE, sentences, 0);
  }

  /** A count with its noun: "1 line", "2 lines". */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** The items; of many, the first ones and the last. */
  public static String list(List<String> items, int most) {
    if (items.size() <= most) return String.join(", ", items);
    return String.join(", ", items.subList(0, most - 2))
        + ", "
        + (items.size() - most + 1)
        + " more, "
        + items.get(items.size() - 1);
  }
}
