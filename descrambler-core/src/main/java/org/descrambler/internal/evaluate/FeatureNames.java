package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputColumn;
import org.ejml.data.DMatrixRMaj;

/**
 * Names what a first layer receives from a table, after encoders and scalers have been at it, by
 * changing one column at a time.
 *
 * @param names for each of the layer's inputs, such as "age" or "smoker = yes"
 * @param deviations their standard deviations over the samples
 */
public record FeatureNames(List<String> names, double[] deviations) {
  private static final int MOST_VALUES = 32;
  private static final int MOST_CATEGORIES = 1024;
  private static final int SAMPLES = 16;

  /** A feature of more columns, as after a PCA, has no short name. */
  private static final int MOST_SOURCES = 2;

  /** A column that moves a feature, with the words for the categories that raise it. */
  private record Source(int column, String category) {}

  /**
   * Empty unless the layer reads one row for each sample, and each of its inputs follows a column
   * or two.
   */
  public static Optional<FeatureNames> of(
      ModelEvaluator model, InputTable inputs, List<String> columns, DenseLayer layer) {
    Table table = inputs.table();
    Function<Batch, Optional<DMatrixRMaj>> received =
        batch ->
            model
                .layerInput(layer, batch)
                .filter(tensor -> tensor.rows() == batch.rows())
                .map(Matrices::of);
    Optional<DMatrixRMaj> unchanged =
        received.apply(
            inputs.batch(IntStream.range(0, table.rows()).toArray(), ModelFunction.Change.NONE));
    if (unchanged.isEmpty() || layer.inputs() > MOST_CATEGORIES) return Optional.empty();
    List<List<Source>> sources =
        Stream.<List<Source>>generate(ArrayList::new).limit(layer.inputs()).toList();
    int[] samples = Vectors.spaced(table.rows(), Math.min(SAMPLES, table.rows()));
    for (int j = 0; j < table.width(); j++) {
      int column = j;
      double[] values = values(table, column);
      int[] copies =
          IntStream.range(0, samples.length * values.length)
              .map(copy -> samples[copy / values.length])
              .toArray();
      DMatrixRMaj features =
          received
              .apply(
                  inputs.batch(copies, (copy, row) -> row[column] = values[copy % values.length]))
              .orElseThrow();
      for (int k = 0; k < features.numCols; k++) {
        double[] feature = Matrices.column(features, k);
        if (IntStream.range(0, feature.length)
            .anyMatch(copy -> feature[copy] != feature[copy - copy % values.length]))
          sources
              .get(k)
              .add(new Source(column, category(table.column(column).coding(), values, feature)));
      }
      if (sources.stream().anyMatch(own -> own.size() > MOST_SOURCES)) return Optional.empty();
    }
    List<String> names =
        IntStream.range(0, layer.inputs())
            .mapToObj(
                k ->
                    follows(Matrices.column(unchanged.get(), k), sources.get(k), table)
                        ? name(sources.get(k), columns)
                        : "(several columns)")
            .toList();
    return Optional.of(new FeatureNames(numbered(names), Matrices.deviations(unchanged.get())));
  }

  /**
   * All of a column's categories, with one that the model does not know if it may; or values over
   * its range.
   */
  private static double[] values(Table table, int column) {
    InputColumn kind = table.column(column).coding();
    if (kind.isCategorical()) {
      double[] known =
          IntStream.range(0, Math.min(MOST_CATEGORIES, kind.categories().size()))
              .mapToDouble(kind::value)
              .toArray();
      return kind.closed()
          ? known
          : DoubleStream.concat(Arrays.stream(known), DoubleStream.of(other(kind))).toArray();
    }
    double[] sorted = Arrays.stream(table.values(column)).sorted().distinct().toArray();
    if (sorted.length == 1)
      return new double[] {sorted[0], table.column(column).whole() ? 0 : 2 * sorted[0] + 1};
    return Matrices.pick(
        sorted, Vectors.spaced(sorted.length, Math.min(MOST_VALUES, sorted.length)));
  }

  private static double other(InputColumn kind) {
    return IntStream.range(0, kind.categories().size()).mapToDouble(kind::value).max().orElse(-1)
        + 1;
  }

  /** The one or two categories that a feature is higher for, if it has only two values. */
  private static String category(InputColumn kind, double[] values, double[] feature) {
    double lowest = Arrays.stream(feature).min().orElseThrow();
    double[] raised =
        IntStream.range(0, feature.length)
            .filter(copy -> feature[copy] > lowest)
            .mapToDouble(copy -> values[copy % values.length])
            .distinct()
            .toArray();
    // An imputer before the encoder gives an empty cell the position of a category.
    if (!kind.isCategorical() || raised.length > 2 || Arrays.stream(feature).distinct().count() > 2)
      return "";
    return Arrays.stream(raised)
        .mapToObj(value -> value == other(kind) ? "(other)" : kind.label(value))
        .collect(Collectors.joining(" or ", " = ", ""));
  }

  /**
   * A cross may move with a column only beside rare values of another, so the samples must bear out
   * what was found.
   */
  private static boolean follows(double[] feature, List<Source> sources, Table table) {
    Map<List<Double>, Double> seen = new HashMap<>();
    return IntStream.range(0, feature.length)
        .allMatch(
            i ->
                seen.computeIfAbsent(
                        sources.stream()
                            .map(source -> table.values().get(i, source.column()))
                            .toList(),
                        any -> feature[i])
                    == feature[i]);
  }

  private static String name(List<Source> sources, List<String> columns) {
    if (sources.isEmpty()) return "(constant)";
    if (sources.size() == 1)
      return columns.get(sources.get(0).column()) + sources.get(0).category();
    return sources.stream()
        .map(source -> columns.get(source.column()))
        .collect(Collectors.joining(" × "));
  }

  /** Features of the same columns, such as an embedding's, are counted. */
  private static List<String> numbered(List<String> names) {
    Map<String, Integer> seen = new HashMap<>();
    return names.stream()
        .map(
            name ->
                names.indexOf(name) == names.lastIndexOf(name)
                    ? name
                    : "%s #%s".formatted(name, seen.merge(name, 1, Integer::sum)))
        .toList();
  }
}
