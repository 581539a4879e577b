package org.descrambler.internal.ensemble;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Categories;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/**
 * Gives a member the rows of the first one, whose columns may have another order and other codes.
 */
final class ColumnMap {
  private static final int MOST_NAMED = 12;

  /** Samples that were scaled and then unscaled differ by about this share of a deviation. */
  private static final double ROUNDING = 1e-3;

  private final Table first;
  private final Table own;

  /** For each of the first member's columns, this member's. */
  private final int[] places;

  private final boolean sameRows;

  /** For each column of words, this member's code for each of the first one's. */
  private final Map<Integer, double[]> codes = new HashMap<>();

  private ColumnMap(Table first, Table own, int[] places) {
    this.first = first;
    this.own = own;
    this.places = places;
    sameRows =
        first.rows() == own.rows()
            && IntStream.range(0, places.length).allMatch(this::hasSameValues);
    for (int j = 0; j < places.length; j++)
      if (first.column(j).coding().text())
        codes.put(j, codes(first.column(j), own.column(places[j])));
  }

  /**
   * Columns are matched by name; or by place, if they hold the same values there.
   *
   * @throws InputException if they are other columns
   */
  static ColumnMap of(Member.Given first, Member.Given member) {
    Table ours = first.function().samples();
    Table theirs = member.function().samples();
    boolean byName = Set.copyOf(ours.names()).equals(Set.copyOf(theirs.names()));
    if (ours.width() != theirs.width()) throw otherColumns(first, member);
    Map<String, Integer> index = new HashMap<>();
    theirs.names().forEach(name -> index.put(name, index.size()));
    ColumnMap map =
        new ColumnMap(
            ours,
            theirs,
            IntStream.range(0, ours.width())
                .map(j -> byName ? requireNonNull(index.get(ours.column(j).name())) : j)
                .toArray());
    if (!byName && !map.sameRows) throw otherColumns(first, member);
    for (int j = 0; j < ours.width(); j++)
      if (ours.column(j).coding().text() != theirs.column(map.places[j]).coding().text())
        throw new InputException(
            "Only one of %s and %s reads the column %s as text. Compare models of one task.",
            first.name(), member.name(), ours.column(j).name());
    if (!map.sameRows
        && !(first.function().isOfColumnsAlone() && member.function().isOfColumnsAlone()))
      throw new InputException(
          "%s and %s were not tested on the same samples. Give both the same, and fewer if a model is costly.",
          first.name(), member.name());
    return map;
  }

  private static InputException otherColumns(Member.Given first, Member.Given member) {
    return new InputException(
        "%s takes the columns %s, but %s takes %s. Compare models of the same columns.",
        first.name(),
        LogEntry.list(first.function().samples().names(), MOST_NAMED),
        member.name(),
        LogEntry.list(member.function().samples().names(), MOST_NAMED));
  }

  /** Words have other codes in each model, and empty cells other fills. */
  private boolean hasSameValues(int column) {
    InputColumn coding = first.column(column).coding();
    if (coding.text()) return true;
    for (int i = 0; i < first.rows(); i++) {
      double value = first.values().unsafe_get(i, column);
      double difference = Math.abs(value - own.values().unsafe_get(i, places[column]));
      boolean rounded =
          difference <= ROUNDING * first.deviations()[column] + Math.ulp((float) value);
      if (!rounded && (float) value != (float) coding.fill()) return false;
    }
    return true;
  }

  /** A word that the member cannot take has NaN. */
  private static double[] codes(Table.Column ours, Table.Column theirs) {
    Categories known = new Categories(theirs.coding());
    List<String> words = ours.coding().categories();
    return Vectors.of(
        words.size() + 1,
        k -> {
          double code =
              k < words.size()
                  ? known.code(words.get(k), false)
                  : theirs.coding().categories().size();
          return known.allows(code) ? code : Double.NaN;
        });
  }

  /** This member's index of a column of the first. */
  int place(int column) {
    return places[column];
  }

  /**
   * Runs the member on changed copies of the first one's samples. An unchanged cell is as it read
   * it.
   */
  DMatrixRMaj predict(ModelFunction member, int[] samples, ModelFunction.Change change) {
    double[] changed = new double[places.length];
    return member.predict(
        sameRows ? samples : new int[samples.length],
        (copy, row) -> {
          System.arraycopy(
              first.values().data, samples[copy] * changed.length, changed, 0, changed.length);
          change.apply(copy, changed);
          for (int j = 0; j < changed.length; j++) {
            if (sameRows && changed[j] == first.values().unsafe_get(samples[copy], j)) continue;
            row[places[j]] = recoded(j, changed[j]);
          }
        });
  }

  private double recoded(int column, double value) {
    double[] known = codes.get(column);
    if (known == null) return value;
    if (Double.isNaN(known[(int) value]))
      throw new InputException(
          "Not all the models take \"%s\" in the column %s. Compare models of the same categories.",
          first.column(column).describe(value), first.column(column).name());
    return known[(int) value];
  }
}
