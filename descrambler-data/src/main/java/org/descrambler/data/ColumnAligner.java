package org.descrambler.data;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.Coordinates;
import org.descrambler.spi.InputException;

/** Holds the tables that are joined for one input to the columns of the first. */
final class ColumnAligner {
  private static final int MOST_NAMED = 6;

  private List<String> order = List.of();
  private Header header = Header.NONE;
  private String first = "";
  private Header axis = Header.NONE;
  private boolean shared = true;
  private boolean started;
  private boolean warned;

  /** The whole header of the first table that had one. */
  List<String> order() {
    return order;
  }

  /** Takes the axis that a file of its own gives. */
  void axis(Header values) {
    axis = values;
  }

  /** What all files call the input's values, or none. */
  Header header() {
    return shared && !header.isEmpty() ? header : axis;
  }

  /** Takes the next file, and whether the user picked its columns. */
  void add(DataAxis.Found found, boolean picked, ReadLog log) {
    StoredArray array = found.feed().array();
    if (order.isEmpty() && !found.feed().inColumns()) order = array.metadata().header();
    List<String> theirs = found.header().names();
    if (started && !theirs.equals(header.names())) shared = false;
    if (started
        && theirs.isEmpty() != header.isEmpty()
        && found.header().coordinates().isEmpty()
        && header.coordinates().isEmpty())
      log.add(LogEntry.manner("joined by position, as not all have a header"), array.label());
    started = true;
    if (header.isEmpty()) {
      header = found.header();
      first = array.label();
    }
    List<String> names = header.names();
    if (theirs.isEmpty() || picked || theirs.equals(names) || plain(theirs).equals(plain(names)))
      return;
    Optional<Coordinates> ours = header.coordinates();
    Optional<Coordinates> other = found.header().coordinates();
    boolean axes = ours.isPresent() && other.isPresent();
    String difference =
        "%s has %s, where %s has %s"
            .formatted(
                array.label(),
                LogEntry.list(theirs, MOST_NAMED),
                first,
                LogEntry.list(names, MOST_NAMED));
    if (!axes && !Collections.disjoint(plain(theirs), plain(names)))
      throw new InputException(
          "%s. Give the columns the same names; or, to join them by position, pick them by number with %s.",
          difference, Flags.COLUMNS);
    if (axes && (ours.get().step() > 0) != (other.get().step() > 0))
      throw new InputException(
          difference
              + ", so their axes run in opposite directions. Save them all in the direction that the model takes.");
    if (!warned)
      log.add(
          LogEntry.note("The files were joined by position, though " + difference + "."),
          array.label());
    warned = true;
  }

  private static List<String> plain(List<String> names) {
    return names.stream()
        .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("[\\s_]", ""))
        .toList();
  }
}
