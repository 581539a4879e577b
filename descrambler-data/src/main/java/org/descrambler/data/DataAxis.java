package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.AxisDetection;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.data.internal.InputFeed;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Shapes;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;

/**
 * Finds the axis that a file keeps with its samples: as their first row or column, or as an array
 * beside them.
 */
record DataAxis(InputFeed feed, ReadOptions options, ReadLog log) {
  private static final Pattern NAME =
      Pattern.compile(
          "(?i)(t|x|q|time|delay|tau|wave ?(length|number)|lambda|freq(uency)?|energy|(raman |chemical )?shift|ppm|angle|2 ?theta|m/z|field|nm|hz)s?([ _(\\[/,].*)?");
  private static final Pattern ERROR =
      Pattern.compile("(?i)(.*[ _])?(err|error|sigma|std|stdev|uncertainty)s?([ _(\\[].*)?");
  private static final int COMPARED = 32;
  private static final int LONGEST = 1 << 20;
  private static final int FEWEST = 5;

  /** Samples without their axis. */
  record Found(InputFeed feed, Header header) {}

  Found separate() {
    Found whole =
        new Found(
            feed, feed.inColumns() ? Header.NONE : Header.of(feed.array().metadata().columns()));
    boolean vectors =
        feed.array().shape().length == 2
            && feed.array().format().layout() != ArrayFormat.Layout.STACK
            && Tensor.size(feed.shape()) <= LONGEST;
    if (!vectors || feed.rows() < 2) return whole;
    // The reader of a table has judged its first row already.
    boolean settled =
        feed.inColumns()
            ? !options.columns().keep().isEmpty()
            : feed.array().columnsPicked() || Boolean.FALSE.equals(options.header());
    if (settled) return whole;
    List<double[]> lines = feed.peek(COMPARED);
    AxisDetection detection =
        feed.inColumns()
            ? ofColumn(lines)
            : AxisDetection.of(lines.get(0), lines.subList(1, lines.size()));
    if (feed.inColumns()) refuseOthers(lines, detection);
    if (detection == AxisDetection.SAMPLE) return whole;
    if (detection == AxisDetection.DOUBTFUL && (feed.inColumns() || options.header() == null))
      throw doubt();
    log.add(
        LogEntry.leftOut(
            "the first %s, which is the axis".formatted(feed.inColumns() ? "column" : "row")),
        label());
    return new Found(
        feed.after(1), Header.along(feed.inColumns() ? firstName() : "", lines.get(0)));
  }

  /** Further axes and error bars would pass for samples. */
  private void refuseOthers(List<double[]> columns, AxisDetection first) {
    List<String> names = feed.array().metadata().columns();
    for (int j = first == AxisDetection.SAMPLE ? 0 : 1;
        j < Math.max(names.size(), columns.size());
        j++) {
      String name = j < names.size() ? names.get(j) : "";
      boolean named =
          ERROR.matcher(name).matches()
              || (NAME.matcher(name).matches()
                  && AxisDetection.isMonotonic(feed.after(j).peek(1).get(0)));
      if (named || (j > 0 && j < columns.size() && isAxis(columns, j)))
        throw new InputException(
            "The samples of %s are its columns, but %s looks like an axis or an error bar. Pick the samples by number, as in %s.",
            label(), name.isEmpty() ? "a later one" : "\"" + name + "\"", Flags.columns("2,4,6"));
    }
  }

  private static boolean isAxis(List<double[]> columns, int index) {
    double[] column = columns.get(index);
    if (!AxisDetection.isMonotonic(column)) return false;
    List<double[]> uneven =
        columns.stream().filter(other -> other != column && !AxisDetection.isEven(other)).toList();
    boolean repeated =
        Arrays.equals(column, columns.get(0))
            && AxisDetection.isEven(column)
            && column.length >= FEWEST
            && !uneven.isEmpty();
    return repeated || AxisDetection.of(column, uneven) == AxisDetection.AXIS;
  }

  /**
   * The values of a file such as wavelengths.txt, if it is the axis of those beside it; or none.
   */
  static Header ofFile(Path file, InputFeed feed) {
    String name = Names.of(file).replaceFirst("\\..*", "");
    if (feed.rows() > 1
        || name.length() < 2
        || !NAME.matcher(name).matches()
        || name.matches(".*\\d.*")) return Header.NONE;
    double[] values = feed.peek(1).get(0);
    return values.length >= FEWEST && AxisDetection.isMonotonic(values)
        ? Header.along(name, values)
        : Header.NONE;
  }

  private AxisDetection ofColumn(List<double[]> columns) {
    double[] first = columns.get(0);
    if (AxisDetection.isMonotonic(first) && NAME.matcher(firstName()).matches())
      return AxisDetection.AXIS;
    AxisDetection detection = AxisDetection.of(first, columns.subList(1, columns.size()));
    boolean counts =
        IntStream.range(0, first.length).allMatch(i -> first[i] == i)
            || IntStream.range(0, first.length).allMatch(i -> first[i] == i + 1);
    boolean trace =
        feed.rows() == 2 && detection == AxisDetection.DOUBTFUL && AxisDetection.isEven(first);
    return trace || (counts && first.length >= FEWEST && detection != AxisDetection.SAMPLE)
        ? AxisDetection.AXIS
        : detection;
  }

  /** Rows of any length fit a free axis, so a column of times is all that shows a trace. */
  void refuseRowsOfATrace() {
    if (feed.inColumns()
        || feed.array().shape().length != 2
        || feed.rows() < FEWEST
        || !options.columns().keep().isEmpty()) return;
    List<double[]> rows = feed.peek(COMPARED);
    List<double[]> columns =
        IntStream.range(0, Math.min(COMPARED, rows.get(0).length))
            .mapToObj(j -> rows.stream().mapToDouble(row -> row[j]).toArray())
            .toList();
    if (ofColumn(columns) != AxisDetection.SAMPLE)
      throw new InputException(
          "The first column of %s looks like an axis, so its samples could be the other columns. Pass %s if they are, or %s if they are rows.",
          label(), Flags.TRANSPOSE, Flags.NO_TRANSPOSE);
  }

  /** The one evenly spaced vector beside the samples that has their length; or none. */
  static Header beside(Container file, List<String> others, InputFeed feed) {
    long width = Tensor.size(feed.shape());
    if (Shapes.squeeze(feed.shape()).length != 1
        || width == feed.rows()
        || width < FEWEST
        || width > LONGEST) return Header.NONE;
    List<Container.Item> vectors =
        others.stream()
            .limit(COMPARED)
            .map(file::item)
            .filter(
                item ->
                    item.obstacle() == null
                        && Arrays.equals(
                            Shapes.squeeze(requireNonNull(item.shape())), new long[] {width}))
            .toList();
    if (vectors.size() != 1) return Header.NONE;
    String name = vectors.get(0).name();
    try {
      double[] values = file.array(name).readAll().toDoubles();
      return AxisDetection.isEven(values)
          ? Header.along(name.replaceFirst(".*[./]", ""), values)
          : Header.NONE;
    } catch (InputException unreadable) {
      return Header.NONE;
    }
  }

  private String firstName() {
    return feed.array().metadata().columns().stream().findFirst().orElse("");
  }

  private String label() {
    return feed.array().label();
  }

  private InputException doubt() {
    Spelling remedy =
        feed.inColumns()
            ? Spelling.of(
                "Pick the samples with %s, or pass %s; if it is a sample, pass %s.",
                Flags.COLUMNS, Flags.dropColumns(1), Flags.columns("1-"))
            : Spelling.of(
                "Pass %s if it is, or %s if it is a sample.", Flags.HEADER, Flags.NO_HEADER);
    return new InputException(
        "The first %s of %s rises or falls evenly, unlike the others, so it may be their axis. %s",
        feed.inColumns() ? "column" : "row", label(), remedy);
  }
}
