package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/**
 * The leading outputs against a column, which is their partial dependence, or against a variable.
 */
public record Curves(Perturbations model) {
  public static final int MOST_CATEGORIES = 12;
  private static final int MOST_CURVES = 6;
  private static final int MOST_OUTPUTS = 6;
  private static final int POINTS = 21;
  private static final int MOST_DOTS = 600;

  /** How many samples a curve is the mean of. */
  public int samples() {
    return model.affordable(MOST_CURVES * POINTS);
  }

  /** The mean outputs when a column is set to each of some values. */
  public Dependence against(int column) {
    int[] some = model.samples(samples());
    double[] grid = grid(column);
    Table.Column own = model.table().column(column);
    DMatrixRMaj set =
        model.run(
            IntStream.range(0, grid.length * some.length).map(i -> some[i % some.length]).toArray(),
            (copy, row) -> row[column] = grid[copy / some.length]);
    return new Dependence(
        own.name(),
        grid,
        own.isCategorical()
            ? Arrays.stream(grid).mapToObj(own.coding()::label).toList()
            : List.of(),
        byOutput(
            o ->
                Vectors.of(
                    grid.length,
                    point ->
                        IntStream.range(0, some.length)
                            .mapToDouble(i -> set.get(point * some.length + i, o))
                            .filter(Double::isFinite)
                            .average()
                            .orElse(Double.NaN))));
  }

  /** The outputs of some samples, beside a value that each of all samples has. */
  public Dependence against(String name, double[] values) {
    int[] some = model.samples(MOST_DOTS);
    return new Dependence(
        name,
        Matrices.pick(values, some),
        byOutput(o -> Matrices.pick(Matrices.column(model.baseline(), o), some)));
  }

  /** By name, for the outputs that vary most, in their own order. */
  private Map<String, double[]> byOutput(IntFunction<double[]> values) {
    Axis axis = model.function().outputAxis();
    if (axis.size() == 1) return Map.of(model.function().output().quantity(axis), values.apply(0));
    if (model.single().isPresent())
      return Map.of("class " + model.classes().get(1), values.apply(1));
    Map<String, double[]> drawn = new LinkedHashMap<>();
    Arrays.stream(Matrices.fallingOrder(model.deviations()))
        .limit(MOST_OUTPUTS)
        .sorted()
        .forEach(o -> drawn.put(axis.label(o), values.apply(o)));
    return drawn;
  }

  /**
   * A column's commonest categories, or all of its few values, or some between its 2nd and 98th
   * percentiles.
   */
  private double[] grid(int column) {
    Table table = model.table();
    if (table.column(column).isCategorical())
      return Arrays.stream(table.byFrequency(column)).limit(MOST_CATEGORIES).sorted().toArray();
    double[] values = table.values(column);
    double[] distinct = Arrays.stream(values).sorted().distinct().limit(POINTS + 1).toArray();
    if (distinct.length <= POINTS) return distinct;
    return IntStream.range(0, POINTS)
        .mapToDouble(i -> Vectors.quantile(values, 0.02 + 0.96 * i / (POINTS - 1)))
        .distinct()
        .toArray();
  }
}
