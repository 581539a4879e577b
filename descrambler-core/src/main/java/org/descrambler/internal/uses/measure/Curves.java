package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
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
  private static final int MOST_SAMPLES = 512;
  private static final int BANDS = 4;
  private static final int MARKS = 49;

  /** How many samples a curve is the mean of. */
  public int samples() {
    return Math.min(MOST_SAMPLES, model.affordable(MOST_CURVES * POINTS));
  }

  /** The mean outputs when a column is set to each of some values. */
  public Dependence against(int column) {
    double[] grid = grid(column);
    DMatrixRMaj set = set(samples(), column, grid, row -> {});
    Optional<Dependence.Spread> spread = Optional.empty();
    if (model.single().isPresent())
      spread = Optional.of(spread(column, bySample(set, grid, model.single().getAsInt())));
    return new Dependence(
        model.table().column(column).name(),
        grid,
        categories(column, grid),
        byOutput(o -> centre(bySample(set, grid, o))),
        spread);
  }

  /**
   * One output against a column, with another set to each of its commonest categories, its few
   * values, or the middles of its quarters.
   */
  public Dependence against(int column, int other, int output) {
    double[] grid = grid(column);
    Table table = model.table();
    Table.Column second = table.column(other);
    double[] frequent = table.byFrequency(other);
    double[] levels =
        second.isCategorical() || frequent.length <= MOST_OUTPUTS
            ? Arrays.copyOf(frequent, Math.min(MOST_OUTPUTS, frequent.length))
            : Vectors.of(
                BANDS, band -> Vectors.quantile(table.values(other), (band + 0.5) / BANDS));
    Map<String, double[]> curves = new LinkedHashMap<>();
    for (double level : Arrays.stream(levels).sorted().distinct().toArray())
      curves.put(
          second.name() + " = " + second.describe(level),
          centre(
              bySample(
                  set(samples() / BANDS + 1, column, grid, row -> row[other] = level),
                  grid,
                  output)));
    return along(column, curves);
  }

  /** The curve of one output against a column, from so many samples. */
  public double[] centre(int column, int output, int samples) {
    double[] grid = grid(column);
    return centre(bySample(set(samples, column, grid, row -> {}), grid, output));
  }

  /** The output whose curve against a column varies most, where each counts by its weight. */
  public int mostMoved(int column) {
    double[] weights = model.weights();
    if (weights.length == 1) return 0;
    double[] grid = grid(column);
    DMatrixRMaj set = set(samples(), column, grid, row -> {});
    return Matrices.largest(
        Vectors.of(
            weights.length, o -> weights[o] * Vectors.deviation(centre(bySample(set, grid, o)))));
  }

  /** Some curves against a column, with its name and values. */
  public Dependence along(int column, Map<String, double[]> curves) {
    double[] grid = grid(column);
    return new Dependence(
        model.table().column(column).name(), grid, categories(column, grid), curves);
  }

  private List<String> categories(int column, double[] grid) {
    Table.Column own = model.table().column(column);
    return own.isCategorical() ? Arrays.stream(grid).mapToObj(own::describe).toList() : List.of();
  }

  /** The outputs of some samples, each with the column at each value and after another change. */
  private DMatrixRMaj set(int samples, int column, double[] grid, Consumer<double[]> change) {
    int[] some = model.samples(samples);
    return model.run(
        IntStream.range(0, some.length * grid.length).map(i -> some[i / grid.length]).toArray(),
        (copy, row) -> {
          row[column] = grid[copy % grid.length];
          change.accept(row);
        });
  }

  /** Each sample's own curve, in a row. */
  private static DMatrixRMaj bySample(DMatrixRMaj set, double[] grid, int output) {
    return DMatrixRMaj.wrap(set.numRows / grid.length, grid.length, Matrices.column(set, output));
  }

  /** The mean curve; or where a few rows dominate, the median one. */
  private double[] centre(DMatrixRMaj curves) {
    return byPoint(
        curves, values -> model.isOnRanks() ? Vectors.quantile(values, 0.5) : Vectors.mean(values));
  }

  private static double[] byPoint(DMatrixRMaj curves, ToDoubleFunction<double[]> summary) {
    return Vectors.of(
        curves.numCols,
        point -> {
          double[] finite =
              Arrays.stream(Matrices.column(curves, point)).filter(Double::isFinite).toArray();
          return finite.length == 0 ? Double.NaN : summary.applyAsDouble(finite);
        });
  }

  /**
   * Other columns set each sample's level, so its curve is first shifted to that of the mean one.
   */
  private Dependence.Spread spread(int column, DMatrixRMaj curves) {
    double[] centre = centre(curves);
    double[] shifts =
        Vectors.of(
            curves.numRows,
            i -> Vectors.quantile(Matrices.combine(1, centre, -1, Matrices.row(curves, i)), 0.5));
    DMatrixRMaj shifted =
        Matrices.of(curves.numRows, curves.numCols, (i, j) -> curves.unsafe_get(i, j) + shifts[i]);
    double[] sorted = Arrays.stream(model.table().values(column)).sorted().toArray();
    return new Dependence.Spread(
        byPoint(shifted, values -> Vectors.quantile(values, 0.1)),
        byPoint(shifted, values -> Vectors.quantile(values, 0.9)),
        Vectors.of(
            MARKS,
            mark -> sorted[(int) ((0.02 + 0.96 * mark / (MARKS - 1)) * (sorted.length - 1))]));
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
