package org.descrambler.data;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.InputException;

/** Holds the tables that are joined for one input to the columns of the first. */
final class ColumnAligner {
  private static final int MOST_NAMED = 6;

  private List<String> order = List.of();
  private List<String> names = List.of();
  private String first = "";
  private List<String> axis = List.of();
  private boolean shared = true;
  private boolean started;
  private boolean warned;

  /** The whole header of the first table that had one. */
  List<String> order() {
    return order;
  }

  /** Takes the axis that a file of its own gives. */
  void axis(List<String> values) {
    axis = values;
  }

  /** What all files call the input's values, or none. */
  List<String> names() {
    return List.copyOf(shared && !names.isEmpty() ? names : axis);
  }

  /** Takes the next file, and whether the user picked its columns. */
  void add(DataAxis.Found found, boolean picked, ReadLog log) {
    StoredArray array = found.feed().array();
    if (order.isEmpty() && !found.feed().inColumns()) order = array.metadata().header();
    List<String> theirs = found.names();
    if (started && !theirs.equals(names)) shared = false;
    started = true;
    if (names.isEmpty()) {
      names = theirs;
      first = array.label();
    }
    if (theirs.isEmpty() || picked || theirs.equals(names) || plain(theirs).equals(plain(names)))
      return;
    boolean axes =
        Stream.concat(names.stream(), theirs.stream())
            .allMatch(name -> name.matches("(.*=)?[-+]?\\d+([.,]\\d*)?([Ee][-+]?\\d+)?"));
    String difference =
        "%s has %s, where %s has %s"
            .formatted(
                array.label(),
                LogEntry.list(theirs, MOST_NAMED),
                first,
                LogEntry.list(names, MOST_NAMED));
    if (!axes && !Collections.disjoint(plain(theirs), plain(names)))
      throw new InputException(
          difference
              + ". Give the columns the same names; or, to join them by position, pick them by number with --columns.");
    if (axes && rises(names) != rises(theirs))
      throw new InputException(
          difference
              + ", so their axes run in opposite directions. Save them all in the direction that the model takes.");
    if (!warned)
      log.add(
          LogEntry.note("The files were joined by position, though " + difference + "."),
          array.label());
    warned = true;
  }

  private static boolean rises(List<String> axis) {
    ToDoubleFunction<String> value =
        name -> Double.parseDouble(name.replaceFirst(".*=", "").replace(',', '.'));
    return value.applyAsDouble(axis.get(axis.size() - 1)) > value.applyAsDouble(axis.get(0));
  }

  private static List<String> plain(List<String> names) {
    return names.stream()
        .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("[\\s_]", ""))
        .toList();
  }
}
