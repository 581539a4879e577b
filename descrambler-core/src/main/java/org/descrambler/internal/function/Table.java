package org.descrambler.internal.function;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.descrambler.Axis;
import org.descrambler.data.internal.Categories;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Samples in the user's units, with the model's inputs side by side. No array may be changed.
 *
 * @param axis how the columns relate to one another
 * @param values a row for each sample
 * @param deviations each column's standard deviation
 * @param leftOut the inputs that are no part of it, such as tokens, and stay as each sample has
 *     them
 */
public record Table(
    List<Column> columns,
    Axis axis,
    DMatrixRMaj values,
    double[] deviations,
    List<String> leftOut,
    TableRows origin) {
  /** Named columns up to this many are treated one by one, and so are fewer unnamed ones. */
  public static final int MOST_NAMED = 256;

  public static final int MOST_UNNAMED = 32;

  /**
   * A column of numbers, whole numbers or categories.
   *
   * @param whole whether the model takes it as an integer or a category, so that it has no slope
   */
  public record Column(String name, InputColumn coding, boolean whole) {
    public boolean isCategorical() {
      return coding.isCategorical();
    }

    /** One of its values, for people. */
    public String describe(double value) {
      return whole || isCategorical() ? coding.label(value) : Decimals.significant(value, 4);
    }

    /** What a sample holds for a number or a word that a caller gives. Null is an empty cell. */
    public double read(@Nullable Object cell) {
      if (isUnread()) return 0;
      Categories known = new Categories(coding);
      boolean empty =
          cell == null || (cell instanceof Number number && Double.isNaN(number.doubleValue()));
      double value = Double.NaN;
      if (coding.text()) value = known.code(empty ? "" : word(requireNonNull(cell)), empty);
      else if (empty) value = coding.fill();
      else if (cell instanceof Number number) value = number.doubleValue();
      boolean fits = !whole || isCategorical() || value == Math.rint(value);
      if (Double.isFinite(value) && fits && known.allows(value)) return value;
      throw new InputException(
          "The column \"%s\" cannot be \"%s\". Give %s.",
          name,
          String.valueOf(cell),
          isCategorical() ? "one of " + known : whole ? "a whole Number" : "a finite Number");
    }

    private static String word(Object cell) {
      return cell instanceof Number number
          ? InputColumn.NUMBER.label(number.doubleValue())
          : cell.toString();
    }

    /** Whether it is text that the model never looks at. Its words were not told apart. */
    public boolean isUnread() {
      return coding.text() && coding.categories().isEmpty();
    }
  }

  public int width() {
    return values.numCols;
  }

  public int rows() {
    return values.numRows;
  }

  public List<String> names() {
    return columns.stream().map(Column::name).toList();
  }

  public Column column(int index) {
    return columns.get(index);
  }

  /** With only some rows, which are taken as drawn alike. */
  Table only(int[] rows) {
    DMatrixRMaj some = Matrices.rows(values, rows);
    double[] own =
        Vectors.of(
            width(),
            j ->
                deviations[j] == 0
                    ? 0
                    : Vectors.deviation(
                        Vectors.map(Matrices.column(some, j), value -> value - some.get(0, j))));
    long[] numbers = Arrays.stream(rows).mapToLong(i -> origin.numbers()[i]).toArray();
    return new Table(
        columns,
        axis,
        some,
        own,
        leftOut,
        new TableRows(numbers, Vectors.of(rows.length, i -> 1), rows.length));
  }

  public double[] values(int column) {
    return Matrices.column(values, column);
  }

  /** Whether the columns mean something one by one, as those of a spectrum or an image do not. */
  public boolean isTabular() {
    return axis.grid().isEmpty()
        && width() <= (axis.kind() == Axis.Kind.LABELS ? MOST_NAMED : MOST_UNNAMED);
  }

  /** The median of each column, or its commonest category. */
  public double[] typical() {
    return Vectors.of(
        width(),
        j -> column(j).isCategorical() ? byFrequency(j)[0] : Vectors.quantile(values(j), 0.5));
  }

  /** The distinct values of a column, from the commonest on. */
  public double[] byFrequency(int column) {
    Map<Double, Long> counts =
        Arrays.stream(values(column))
            .boxed()
            .collect(Collectors.groupingBy(value -> value, TreeMap::new, Collectors.counting()));
    return counts.entrySet().stream()
        .sorted(Map.Entry.<Double, Long>comparingByValue().reversed())
        .mapToDouble(Map.Entry::getKey)
        .toArray();
  }
}
