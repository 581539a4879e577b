package org.descrambler.data.internal.text;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;

/**
 * Chooses the columns of a table: those that the user picked, in the order of an earlier file, less
 * an index.
 *
 * @param start the first samples
 * @param logEntries where the decisions go
 */
record ColumnSelector(String label, TextLayout layout, List<Row> start, List<LogEntry> logEntries) {
  private static final Pattern INDEX = Pattern.compile("(?i)|unnamed: 0|index|idx|id|row");

  /** Names that mark an index only if the column counts. */
  private static final Pattern COUNTER =
      Pattern.compile(
          "(?i)(.*[ _.])?(id|index|no|nr|num|number)\\.?|#|i|sample|obs|observation|record|case|rownames");

  private static final Pattern TARGET = Pattern.compile("(?i)(target|label|class)s?");
  private static final int FEWEST_COUNTED = 4;
  private static final int MOST_NAMED = 5;

  int[] columns(ReadOptions options) {
    int[] picked = picked(options);
    Set<Integer> kept =
        new HashSet<>(options.columns().targetsIn(label, layout.width(), layout.header()));
    Arrays.stream(picked).forEach(kept::add);
    List<String> others =
        IntStream.range(0, layout.width())
            .filter(j -> !kept.contains(j))
            .mapToObj(this::name)
            .toList();
    if (!others.isEmpty())
      logEntries.add(
          LogEntry.leftOut(
              (others.size() == 1 ? "the column " : "the columns ")
                  + LogEntry.list(others, MOST_NAMED)));
    if (!options.columns().keep().isEmpty() || isByInputs(options)) return picked;
    int[] filled = Arrays.stream(picked).filter(j -> !isBlank(j)).toArray();
    if (filled.length == 0) return picked;
    if (filled.length < picked.length)
      logEntries.add(LogEntry.leftOut(picked.length - filled.length, "empty column"));
    boolean leading =
        IntStream.range(0, filled[0]).allMatch(this::isBlank)
            || (filled[0] == picked[0] && isReordered(options) && isNamedIndex(filled[0]));
    if (filled.length == 1 || !leading || !isIndex(filled, options)) return filled;
    logEntries.add(LogEntry.leftOut("the row index"));
    logEntries.add(
        LogEntry.note(
            "The first column of "
                + label
                + " was left out as a row index. To keep it, pass --columns 1-."));
    return Arrays.copyOfRange(filled, 1, filled.length);
  }

  private static boolean isByInputs(ReadOptions options) {
    return !options.purpose().targets() && !options.purpose().model().inputs().isEmpty();
  }

  private int[] picked(ReadOptions options) {
    if (isByInputs(options)) return byInputs(options);
    if (!isReordered(options))
      return options.columns().resolve(label, layout.width(), layout.header());
    List<String> order = options.purpose().order();
    logEntries.add(LogEntry.manner("with the columns matched by name"));
    return Arrays.stream(options.columns().resolve(label, layout.width(), order))
        .map(j -> layout.header().indexOf(order.get(j)))
        .toArray();
  }

  private int[] byInputs(ReadOptions options) {
    ModelColumns model = options.purpose().model();
    int[] allowed = options.columns().resolve(label, layout.width(), layout.header());
    if (options.columns().keep().isEmpty())
      return Arrays.stream(model.find(label, layout.header()))
          .filter(j -> Arrays.binarySearch(allowed, j) >= 0)
          .toArray();
    return Arrays.stream(
            model.arrange(label, Arrays.stream(allowed).mapToObj(this::header).toList()))
        .map(place -> allowed[place])
        .toArray();
  }

  private boolean isReordered(ReadOptions options) {
    List<String> order = options.purpose().order();
    Set<String> names = Set.copyOf(order);
    return !order.equals(layout.header())
        && names.size() == layout.width()
        && order.size() == layout.width()
        && names.equals(Set.copyOf(layout.header()));
  }

  private String header(int column) {
    return layout.header().isEmpty() ? "" : layout.header().get(column);
  }

  private String name(int column) {
    return header(column).isEmpty()
        ? Integer.toString(column + 1)
        : header(column).replaceFirst("^[\\d.]+$", "named $0");
  }

  private boolean isBlank(int column) {
    return header(column).isEmpty() && Row.column(start, column).stream().allMatch(String::isEmpty);
  }

  private boolean isNamedIndex(int column) {
    return !layout.header().isEmpty() && INDEX.matcher(header(column)).matches();
  }

  /** A column that counts may be a feature, and a target would then take its place unseen. */
  private boolean isIndex(int[] columns, ReadOptions options) {
    int first = columns[0];
    boolean counts = start.size() >= FEWEST_COUNTED && TextNumbers.counts(Row.column(start, first));
    if (options.purpose().targets() && TextNumbers.areWords(Row.column(start, first))) return true;
    if (!counts && !isNamedIndex(first)) return false;
    if (options.purpose().targets()) return true;
    boolean fitsWithout = columns.length == options.purpose().width() + 1;
    boolean settled = !options.columns().drop().isEmpty();
    boolean plain =
        layout.header().isEmpty()
            || isNamedIndex(first)
            || COUNTER.matcher(header(first)).matches();
    boolean unnamed = !layout.header().isEmpty() && header(first).isEmpty();
    boolean hasTarget =
        !(unnamed && settled)
            && Arrays.stream(columns).anyMatch(j -> TARGET.matcher(header(j)).matches());
    if (fitsWithout && (hasTarget || !(plain || settled)))
      throw new InputException(
          "%s has %s columns, one more than the model takes. The first, %s, could be an index, or another could be the target. Name the one to leave out, as in %s; for a target, pass %s.",
          label,
          columns.length,
          name(first),
          Flags.dropColumns(Columns.spell(0, layout.header())),
          Flags.target("last"));
    return plain || fitsWithout;
  }
}
