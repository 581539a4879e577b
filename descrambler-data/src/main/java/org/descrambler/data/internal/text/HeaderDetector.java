package org.descrambler.data.internal.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.AxisDetection;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;

/**
 * Finds the names of a table's columns: in a row of words, in a comment, or in a first row of
 * numbers that is no sample.
 *
 * @param plain the table as it is without names
 * @param body the rows of the sample that it takes for samples
 * @param numbers which columns hold numbers
 */
record HeaderDetector(
    String label, List<Row> sample, TextLayout plain, List<Row> body, boolean[] numbers) {
  private static final int ENOUGH_ROWS = 10;
  private static final int MOST_BELOW_NAMES = 3;
  private static final int MOST_QUOTED = 4;
  private static final String LIKE_AN_AXIS =
      "rises or falls as an axis does, unlike the other rows";
  private static final double EXACT = 2e-3;
  private static final Pattern UNIT =
      Pattern.compile(
          "|[\\[(].*[\\])]|.*[°%/µμ²³^].*|[-1]|[pnumcdhkMG]?(m|g|s|A|K|mol|Hz|N|Pa|J|W|C|V|F|[Oo]hm|Ω|T|[Ll]|eV|bar|B)|min|h|rpm|ppm|[Dd]eg.{0,5}|TS|RN|rad|psi|a\\.?u\\.?|counts?|units?");

  TextLayout find(ReadOptions options) {
    Boolean hasHeader = options.header();
    List<Row> above = plain.above();
    Row first = body.get(0);
    int names = namesAt(above);
    if (names >= 0) return isAxis(first, hasHeader) ? below(first) : layout(above, names);
    if (hasHeader == null ? isHeader(first) : hasHeader) return below(first);
    return new TextLayout(
        plain.width(),
        above,
        commented(first, options.columns()),
        plain.marked(),
        titles(above.size()));
  }

  /**
   * The last row above the samples that names each column, or else the last of their width; or -1.
   */
  private int namesAt(List<Row> above) {
    int last = above.size() - 1;
    for (int i = last; i >= Math.max(0, last - MOST_BELOW_NAMES); i--)
      if (isFull(above.get(i)) && isDistinct(above.get(i))) {
        // A title may be as wide as a header that repeats its names.
        boolean title =
            i < last
                && above.get(i).size() < plain.width()
                && above.get(last).size() == plain.width()
                && !areUnits(above.get(last));
        if (!title) return i;
      }
    return last >= 0 && isFull(above.get(last)) ? last : -1;
  }

  /** Whether a row of numbers beneath the names is their axis. */
  private boolean isAxis(Row first, @Nullable Boolean hasHeader) {
    if (Boolean.FALSE.equals(hasHeader) || first.size() != plain.width()) return false;
    AxisDetection whole = AxisDetection.of(values(first, 0), others(1, 0));
    AxisDetection detection =
        whole == AxisDetection.SAMPLE ? AxisDetection.of(values(first, 1), others(1, 1)) : whole;
    if (detection == AxisDetection.DOUBTFUL && hasHeader == null) throw doubt(first, LIKE_AN_AXIS);
    if (detection != AxisDetection.SAMPLE) return true;
    // Names that repeat are the upper level of a header, and whole numbers may be the lower.
    Row names = plain.above().get(plain.above().size() - 1);
    boolean lowerLevel =
        2 * Set.copyOf(names.fields()).size() <= names.size() + 1
            && namesAt(plain.above()) == plain.above().size() - 1
            && isWhole(values(first, 0))
            && others(1, 0).stream().noneMatch(HeaderDetector::isWhole);
    if (lowerLevel && hasHeader == null)
      throw doubt(first, "has whole numbers alone, under names that repeat");
    return lowerLevel;
  }

  private static boolean isWhole(double[] values) {
    return Arrays.stream(values)
        .filter(Double::isFinite)
        .allMatch(value -> value == Math.rint(value));
  }

  /** With a row of numbers as the header. pandas puts the name of its index alone in the next. */
  private TextLayout below(Row header) {
    Stream<Row> indexName =
        body.stream()
            .skip(1)
            .limit(1)
            .filter(row -> row.size() == 1 && row.numeric() == 0 && plain.width() > 2);
    return layout(
        Stream.of(plain.above().stream(), Stream.of(header), indexName)
            .flatMap(rows -> rows)
            .toList(),
        plain.above().size());
  }

  private boolean isFull(Row row) {
    return row.size() >= Math.max(1, plain.width() - 1) && row.size() <= plain.width();
  }

  private static boolean isDistinct(Row row) {
    return Set.copyOf(row.fields()).size() == row.size()
        && !areUnits(row)
        && row.fields().stream().noneMatch(field -> field.matches("[<>] ?[\\d.,]+"));
  }

  private static boolean areUnits(Row row) {
    return 2 * row.fields().stream().filter(UNIT.asMatchPredicate()).count() > row.size();
  }

  private TextLayout layout(List<Row> above, int names) {
    List<LogEntry> logEntries = new ArrayList<>(titles(names));
    for (Row row : above.subList(names + 1, above.size())) {
      logEntries.add(
          LogEntry.leftOut(areUnits(row) ? "the row of units" : "a row of words under the header"));
      if (!areUnits(row) && row.size() > 1)
        logEntries.add(
            LogEntry.note(
                "Line %s of %s has words where the samples have numbers (%s), and was left out."
                    .formatted(row.line(), label, LogEntry.list(row.fields(), MOST_QUOTED))));
    }
    return new TextLayout(
        plain.width(), above, aligned(above.get(names).fields()), plain.marked(), logEntries);
  }

  static List<LogEntry> titles(int count) {
    return count == 0 ? List.of() : List.of(LogEntry.leftOut(count, "title line"));
  }

  /** R writes no name above its row names. Any other short header could belong to either end. */
  private List<String> aligned(List<String> names) {
    if (names.size() == plain.width()) return names;
    boolean rowNames = !numbers[0] || TextNumbers.counts(Row.column(body, 0));
    return rowNames && names.size() == plain.width() - 1
        ? Stream.concat(Stream.of(""), names.stream()).toList()
        : List.of();
  }

  /** The names in the comment just above the samples, as numpy.savetxt writes them; or none. */
  private List<String> commented(Row first, Columns asked) {
    int at = sample.indexOf(first) - 1;
    if (at < 0 || !sample.get(at).isMarked()) return List.of();
    List<String> names = new ArrayList<>(sample.get(at).fields());
    names.set(0, names.get(0).replaceFirst("^[#%/]+\\s*", ""));
    if (names.get(0).isEmpty() && names.size() != plain.width()) names.remove(0);
    Row row = new Row(0, names);
    if (row.size() != plain.width() || plain.width() < 2) return List.of();
    boolean isAxis =
        row.numeric() == row.size()
            && AxisDetection.of(values(row, 0), others(0, 0)) != AxisDetection.SAMPLE;
    boolean hasAsked =
        names.stream()
            .anyMatch(
                name ->
                    !TextNumbers.looksNumeric(name)
                        && (asked.keep().contains(name) || asked.drop().contains(name)));
    boolean areNames =
        (row.numeric() == 0 || hasAsked) && names.stream().noneMatch(name -> name.endsWith(":"));
    return isAxis || areNames ? names : List.of();
  }

  /** Whether a first row of numbers is a header. An error if it may be. */
  private boolean isHeader(Row first) {
    if (first.size() != plain.width()) return false;
    List<String> cells =
        IntStream.range(0, first.size())
            .filter(j -> numbers[j])
            .mapToObj(first.fields()::get)
            .toList();
    List<String> numerals = cells.stream().filter(TextNumbers::looksNumeric).toList();
    double[] values = numerals.stream().mapToDouble(TextNumbers::guess).toArray();
    boolean counts = TextNumbers.counts(numerals);
    if (hasEmptyCorner(first) && (counts || AxisDetection.isMonotonic(values))) return true;
    boolean hasName =
        cells.stream()
            .anyMatch(cell -> !TextNumbers.looksNumeric(cell) && !TextNumbers.looksMissing(cell));
    if (hasName
        && (counts
            || (values.length >= 3 && AxisDetection.isEven(values))
            || AxisDetection.of(values, others(1, 1)) != AxisDetection.SAMPLE)) return true;
    if (numerals.size() < cells.size()) return false;
    boolean fractions = !others(1, 0).stream().allMatch(HeaderDetector::isWhole);
    if (counts
        && values.length >= 2
        && (values.length >= 3 || fractions || (values[0] == 0 && isUnique(values)))) {
      if (fractions && cells.size() < first.size() && values.length >= 3) return true;
      throw doubt(first, "just counts the columns");
    }
    AxisDetection detection = AxisDetection.of(values, others(1, 0));
    if (detection == AxisDetection.AXIS) return true;
    // The corner of a table with two axes may be any number.
    if (detection == AxisDetection.DOUBTFUL
        || isShortAxis(values)
        || AxisDetection.of(values(first, 1), others(1, 1)) != AxisDetection.SAMPLE)
      throw doubt(first, LIKE_AN_AXIS);
    return false;
  }

  /** Whether the first column that has cells has none in this row alone, as above an index. */
  private boolean hasEmptyCorner(Row first) {
    List<Row> rest = body.stream().skip(1).filter(row -> row.size() == plain.width()).toList();
    int corner =
        IntStream.range(0, plain.width())
            .filter(j -> rest.stream().anyMatch(row -> !row.fields().get(j).isEmpty()))
            .findFirst()
            .orElse(0);
    return first.fields().get(corner).isEmpty()
        && rest.stream().noneMatch(row -> row.fields().get(corner).isEmpty());
  }

  /** Whether enough other rows are there, none is the same, and they are not numbered. */
  private boolean isUnique(double[] values) {
    List<double[]> others = others(1, 0);
    boolean numbered = TextNumbers.counts(Row.column(body, 0));
    return others.size() >= ENOUGH_ROWS
        && !numbered
        && others.stream().noneMatch(row -> Arrays.equals(row, values));
  }

  /** A few evenly spaced values are suspect only where no other row comes that close. */
  private boolean isShortAxis(double[] values) {
    List<double[]> others = others(1, 0);
    return others.size() >= ENOUGH_ROWS
        && isExactlyEven(values)
        && others.stream().noneMatch(HeaderDetector::isExactlyEven);
  }

  private static boolean isExactlyEven(double[] values) {
    return values.length >= 3
        && AxisDetection.isMonotonic(values)
        && IntStream.range(2, values.length)
            .allMatch(
                i -> Math.abs((values[i] - values[i - 1]) / (values[1] - values[0]) - 1) < EXACT);
  }

  /** The numbers of the rows after the first few, from some column on. */
  private List<double[]> others(int rows, int columns) {
    return body.stream()
        .skip(rows)
        .filter(row -> row.size() == plain.width())
        .map(row -> values(row, columns))
        .toList();
  }

  private double[] values(Row row, int from) {
    return IntStream.range(from, row.size())
        .filter(j -> numbers[j])
        .mapToDouble(j -> TextNumbers.guess(row.fields().get(j)))
        .toArray();
  }

  private InputException doubt(Row first, String why) {
    return new InputException(
        "Line %s of %s %s, so it may be a header. Pass %s if it is, or %s if it is a sample.",
        first.line(), label, why, Flags.HEADER, Flags.NO_HEADER);
  }
}
