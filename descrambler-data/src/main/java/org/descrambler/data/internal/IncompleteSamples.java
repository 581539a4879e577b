package org.descrambler.data.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.descrambler.spi.InputException;

/** The samples of a pass that lack a value, in any input or in their targets. */
public final class IncompleteSamples {
  private static final int MOST_NAMED = 7;

  private final BitSet places = new BitSet();

  /** Adds those of some feeds, which are read one after another, after so many rows of header. */
  public void find(List<InputFeed> feeds, int header) {
    BitSet own = new BitSet();
    long offset = 0;
    for (InputFeed feed : feeds) {
      feed.markIncomplete(own, Math.toIntExact(offset));
      offset += feed.rows();
    }
    places.or(own.get(header, Math.toIntExact(offset)));
  }

  /**
   * The same feeds without them.
   *
   * @throws InputException if no sample is left
   */
  public List<InputFeed> leaveOut(List<InputFeed> feeds, int header) {
    BitSet own = new BitSet();
    places.stream().forEach(place -> own.set(place + header));
    List<InputFeed> rest = new ArrayList<>();
    int offset = 0;
    for (InputFeed feed : feeds) {
      rest.add(feed.without(own, offset));
      offset += (int) feed.rows();
    }
    if (offset - header == places.cardinality())
      throw new InputException(
          "Every sample has an empty or non-numeric value. Fill them in, or leave out their columns with %s.",
          Flags.DROP_COLUMNS);
    return rest.stream().filter(feed -> feed.rows() > 0).toList();
  }

  int count() {
    return places.cardinality();
  }

  /** Theirs, from 1. */
  public long[] numbers() {
    return places.stream().mapToLong(place -> place + 1L).toArray();
  }

  public Optional<LogEntry> logEntry() {
    if (places.isEmpty()) return Optional.empty();
    List<String> numbers = Arrays.stream(numbers()).mapToObj(Long::toString).toList();
    return Optional.of(
        LogEntry.leftOut(
            "%s (%s)"
                .formatted(
                    LogEntry.count(count(), "incomplete row"),
                    LogEntry.list(numbers, MOST_NAMED))));
  }
}
