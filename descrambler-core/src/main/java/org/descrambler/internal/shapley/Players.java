package org.descrambler.internal.shapley;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Table;

/**
 * What gets a contribution: each column of a table, or each block of neighbours in a spectrum or an
 * image.
 *
 * @param ofColumn for each column, the index of its player; not to be changed
 */
public record Players(List<String> names, int[] ofColumn) {
  private static final int MOST_STRETCHES = 32;
  private static final int MOST_ALONG_A_SIDE = 8;

  /**
   * Columns in no order have no neighbours, so they are joined only if there are more than this.
   */
  private static final int MOST_UNORDERED = 1024;

  public static Players of(Table table) {
    Axis axis = table.axis();
    if (axis.grid().isPresent()) return patches(axis.grid().get());
    boolean unordered = axis.kind() == Axis.Kind.LABELS && table.width() <= MOST_UNORDERED;
    if (table.isTabular() || unordered)
      return new Players(table.names(), IntStream.range(0, table.width()).toArray());
    return stretches(table);
  }

  private static Players stretches(Table table) {
    int length = blockLength(table.width(), MOST_STRETCHES);
    Axis axis = table.axis();
    boolean ordered = axis.kind() == Axis.Kind.ORDERED;
    IntFunction<String> label = ordered ? axis::label : j -> table.column(j).name();
    List<String> names =
        spans(table.width(), length, label).stream()
            .map(span -> ordered ? axis.name() + " " + span : span)
            .toList();
    return new Players(names, IntStream.range(0, table.width()).map(j -> j / length).toArray());
  }

  /** A patch holds all channels of its pixels, which are counted from 0 as on the figures. */
  private static Players patches(Axis.Grid grid) {
    int height = blockLength(grid.rows(), MOST_ALONG_A_SIDE);
    int width = blockLength(grid.columns(), MOST_ALONG_A_SIDE);
    List<String> across = spans(grid.columns(), width, Integer::toString);
    List<String> names =
        spans(grid.rows(), height, Integer::toString).stream()
            .flatMap(down -> across.stream().map(side -> "[" + down + ", " + side + "]"))
            .toList();
    int[] ofColumn = new int[grid.rows() * grid.columns() * grid.channels()];
    for (int row = 0; row < grid.rows(); row++)
      for (int column = 0; column < grid.columns(); column++)
        for (int channel = 0; channel < grid.channels(); channel++)
          ofColumn[grid.index(row, column, channel)] =
              row / height * across.size() + column / width;
    return new Players(names, ofColumn);
  }

  private static int blockLength(int values, int mostBlocks) {
    return (values + mostBlocks - 1) / mostBlocks;
  }

  private static List<String> spans(int values, int length, IntFunction<String> label) {
    List<String> spans = new ArrayList<>();
    for (int first = 0; first < values; first += length) {
      int last = Math.min(values, first + length) - 1;
      spans.add(label.apply(first) + (last > first ? " to " + label.apply(last) : ""));
    }
    return spans;
  }

  public int count() {
    return names.size();
  }

  /** Whether some stand for several columns. */
  public boolean areBlocks() {
    return count() < ofColumn.length;
  }

  /** The mean of each one's values in a row. */
  double[] means(double[] row) {
    double[] sums = new double[count()];
    int[] sizes = new int[count()];
    for (int j = 0; j < row.length; j++) {
      sums[ofColumn[j]] += row[j];
      sizes[ofColumn[j]]++;
    }
    return Vectors.of(count(), player -> sums[player] / sizes[player]);
  }
}
