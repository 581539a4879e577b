package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/**
 * Some rows of a matrix, each drawn as an image on one scale.
 *
 * @param values a row for each tile, with its channels side by side
 * @param sharedLimit where its colours end, if it shares a scale; otherwise 0
 * @param photo whether they are samples, which are shown as pictures in grey or in their own
 *     colours
 * @param marks for each tile, the cells that are outlined
 */
public record Tiles(
    String title,
    List<String> names,
    Layout layout,
    DMatrixRMaj values,
    String unit,
    List<List<Integer>> marks,
    double sharedLimit,
    boolean photo)
    implements Figure {
  /**
   * How the cells and the tiles lie.
   *
   * @param step how many pixels of a large image lie between two cells
   * @param columns how many tiles stand in a row if they form an image themselves; otherwise 0
   */
  public record Layout(int height, int channels, int step, int columns) {}

  static final int MOST_TILES = 40;
  private static final int LONGEST_SIDE = 64;

  /** Past the limits, evenly spaced rows are shown, and evenly spaced pixels. */
  static Tiles of(String title, DMatrixRMaj rows, Axis tiles, Axis.Grid grid) {
    return of(title, rows, tiles, grid, row -> List.of());
  }

  /** The same, with some entries of each row marked. */
  static Tiles of(
      String title,
      DMatrixRMaj rows,
      Axis tiles,
      Axis.Grid grid,
      IntFunction<List<Integer>> marked) {
    int count = Math.min(MOST_TILES, rows.numRows);
    int[] shown =
        IntStream.range(0, count).map(i -> (int) ((i + 0.5) * rows.numRows / count)).toArray();
    int step = (Math.max(grid.rows(), grid.columns()) + LONGEST_SIDE - 1) / LONGEST_SIDE;
    int height = (grid.rows() + step - 1) / step;
    int across = (grid.columns() + step - 1) / step;
    int width = across * grid.channels();
    DMatrixRMaj values =
        Matrices.of(
            count,
            height * width,
            (tile, cell) ->
                rows.get(
                    shown[tile],
                    grid.index(cell / width * step, cell % across * step, cell % width / across)));
    String some = count < rows.numRows ? " (%s of %s)".formatted(count, rows.numRows) : "";
    if (grid.channels() > 1) some += ", channels side by side";
    return new Tiles(
        title + some,
        Arrays.stream(shown).mapToObj(i -> name(tiles, i)).toList(),
        new Layout(
            height,
            grid.channels(),
            step,
            count < rows.numRows
                ? 0
                : tiles
                    .grid()
                    .filter(own -> own.channels() == 1)
                    .map(Axis.Grid::columns)
                    .orElse(0)),
        values,
        "weight",
        Arrays.stream(shown)
            .mapToObj(row -> cells(Set.copyOf(marked.apply(row)), grid, step))
            .toList(),
        0,
        false);
  }

  private static List<Integer> cells(Set<Integer> entries, Axis.Grid grid, int step) {
    int across = (grid.columns() + step - 1) / step;
    Set<Integer> cells = new TreeSet<>();
    for (int row = 0; row < grid.rows() && !entries.isEmpty(); row++)
      for (int column = 0; column < grid.columns(); column++)
        for (int channel = 0; channel < grid.channels(); channel++)
          if (entries.contains(grid.index(row, column, channel)))
            cells.add((row / step * grid.channels() + channel) * across + column / step);
    return List.copyOf(cells);
  }

  private static String name(Axis axis, int index) {
    return axis.grid()
        .filter(grid -> grid.channels() == 1)
        .map(grid -> "(" + index / grid.columns() + ", " + index % grid.columns() + ")")
        .orElseGet(() -> axis.label(index));
  }

  /** The same, of something other than weights. */
  Tiles in(String other) {
    return new Tiles(title, names, layout, values, other, marks, sharedLimit, photo);
  }

  /** The same as pictures of samples. */
  Tiles asPhotos(String other) {
    return new Tiles(other, names, layout, values, "value", marks, 0, true);
  }

  @Override
  public double limit(int side) {
    return sharedLimit > 0 ? sharedLimit : Heatmap.limit(values);
  }

  @Override
  public Tiles limited(double other) {
    return new Tiles(title, names, layout, values, unit, marks, other, photo);
  }

  int height() {
    return layout.height();
  }

  int width() {
    return values.numCols / height();
  }

  @Override
  public List<Series> curves() {
    return List.of();
  }
}
