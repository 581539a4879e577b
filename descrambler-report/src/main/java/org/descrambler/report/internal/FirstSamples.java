package org.descrambler.report.internal;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.Result;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** The first samples as they were read, so that a user can hold them against the file. */
final class FirstSamples {
  static final String ID = "samples";

  private static final int ROWS = 5;
  private static final int TILES = 8;

  /** A smaller grid is as likely a few steps of a few values, and keeps its table. */
  private static final int SMALLEST_IMAGE = 8;

  private static final int LEADING = 6;
  private static final int TRAILING = 2;
  private static final MathContext DIGITS = new MathContext(6);

  private FirstSamples() {}

  /** A table of each input's numbers, and a picture of the main one if it has an order. */
  static Page.Details of(Result result) {
    List<Input> inputs = result.network().inputs();
    List<Tensor> tensors = result.firstSamples();
    if (inputs.size() > 1 && tensors.stream().allMatch(tensor -> tensor.size() == tensor.rows())) {
      DMatrixRMaj table =
          Matrices.of(tensors.get(0).rows(), inputs.size(), (i, j) -> tensors.get(j).get(i));
      List<String> names =
          result
              .input()
              .map(main -> main.axis().labels())
              .filter(own -> own.size() == inputs.size())
              .orElse(inputs.stream().map(Input::key).toList());
      return new Page.Details(
          table(table, names::get, j -> inputs.get(j).column(0)), List.of(), true);
    }
    StringBuilder html = new StringBuilder();
    List<Panel> panels = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      String name = inputs.get(i).name();
      Tensor tensor = tensors.get(i);
      DMatrixRMaj rows =
          DMatrixRMaj.wrap(tensor.rows(), tensor.size() / tensor.rows(), tensor.toDoubles());
      Axis axis =
          result
              .input()
              .filter(main -> main.name().equals(name))
              .map(Quantity::axis)
              .filter(main -> main.size() == rows.numCols)
              .orElse(Axis.unordered());
      if (inputs.size() > 1) html.append(Html.element("h3", name));
      boolean image =
          axis.grid()
              .filter(grid -> Math.min(grid.rows(), grid.columns()) >= SMALLEST_IMAGE)
              .isPresent();
      if (!image) html.append(table(rows, axis::label, inputs.get(i)::column));
      figure(rows, axis)
          .ifPresent(
              figure ->
                  panels.add(
                      new Panel(
                          ID,
                          "Before any scaling that the model does itself.",
                          false,
                          Map.of(Panel.MAIN, figure))));
    }
    return new Page.Details(html.toString(), panels, true);
  }

  private static String table(
      DMatrixRMaj rows, IntFunction<String> name, IntFunction<InputColumn> kind) {
    int width = rows.numCols;
    boolean cut = width > LEADING + TRAILING + 1;
    int[] shown =
        IntStream.range(0, width)
            .filter(j -> !cut || j <= LEADING || j >= width - TRAILING)
            .toArray();
    BiFunction<String, IntFunction<String>, List<String>> line =
        (first, cell) ->
            Stream.concat(
                    Stream.of(first),
                    Arrays.stream(shown).mapToObj(j -> cut && j == LEADING ? "…" : cell.apply(j)))
                .toList();
    return Html.table(
        line.apply("Sample", name),
        IntStream.range(0, Math.min(ROWS, rows.numRows))
            .mapToObj(
                i ->
                    line.apply(
                        Integer.toString(i + 1),
                        j ->
                            kind.apply(j).isCategorical()
                                ? kind.apply(j).label(rows.get(i, j))
                                : number(rows.get(i, j))))
            .toList());
  }

  private static String number(double value) {
    if (!Double.isFinite(value)) return Double.toString(value);
    BigDecimal rounded = new BigDecimal(value).round(DIGITS).stripTrailingZeros();
    return Math.abs(value) >= 1 && Math.abs(value) < 1e9
        ? rounded.toPlainString()
        : rounded.toString();
  }

  private static Optional<Figure> figure(DMatrixRMaj rows, Axis axis) {
    String title = "The first samples";
    if (axis.grid().isPresent()) {
      int count = Math.min(TILES, rows.numRows);
      Axis numbers =
          Axis.labels(IntStream.rangeClosed(1, count).mapToObj(i -> "sample " + i).toList());
      return Optional.of(
          Tiles.of(title, Matrices.resized(rows, count, rows.numCols), numbers, axis.grid().get())
              .asPhotos(title));
    }
    if (!axis.isOrdered()) return Optional.empty();
    double[] along = Vectors.of(rows.numCols, axis::at);
    List<Series> curves =
        IntStream.range(0, Math.min(ROWS, rows.numRows))
            .mapToObj(i -> new Series("sample " + (i + 1), along, Matrices.row(rows, i), i, false))
            .toList();
    return Optional.of(new LinePlot(title, axis.name(), "value", false, curves));
  }
}
