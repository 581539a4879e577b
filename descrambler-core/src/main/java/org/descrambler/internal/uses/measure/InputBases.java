package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/** Chooses the fewest directions that give a model's slopes. */
final class InputBases {
  private static final int MOST_DIRECTIONS = 2048;
  private static final int FEWEST_BLOCKS = 64;
  private static final int FEWEST_SAMPLES = 8;
  private static final int TRIED = 8;

  /** A stray cell must not make a column's scale more than so many times its spread. */
  private static final double MOST_SPREADS = 2;

  private InputBases() {}

  static InputBasis of(Perturbations model) {
    return model.table().isTabular() ? eachColumn(model) : fewest(model);
  }

  /** Each column of a table by itself. Of one with two values, the slope is that between them. */
  private static InputBasis eachColumn(Perturbations model) {
    Table table = model.table();
    InputBasis.Blocks each = eachInput(model);
    Map<Integer, double[]> flags = new HashMap<>();
    for (int direction = 0; direction < each.size(); direction++) {
      double[] values =
          Arrays.stream(table.values(each.members()[direction][0]))
              .distinct()
              .limit(3)
              .sorted()
              .toArray();
      if (values.length == 2) flags.put(direction, values);
    }
    return new InputBasis.Blocks(each.members(), each.scales(), each.least(), flags);
  }

  private static InputBasis.Blocks eachInput(Perturbations model) {
    return blocks(
        model.table(),
        IntStream.range(0, model.table().width())
            .filter(model::hasSlope)
            .mapToObj(j -> new int[] {j})
            .toArray(int[][]::new));
  }

  /**
   * The row space of the first layer if that is much smaller; otherwise each input, or blocks of
   * neighbours where those are too many.
   */
  private static InputBasis fewest(Perturbations model) {
    RunBudget budget = model.function().budget();
    int most =
        (int)
            Math.min(
                MOST_DIRECTIONS,
                Math.max(
                    FEWEST_BLOCKS,
                    budget.times(2 * FEWEST_SAMPLES).runs(RunBudget.Allowance.LARGEST)));
    Table table = model.table();
    Optional<InputBasis> rowSpace = rowSpace(model);
    if (rowSpace.isPresent()) return rowSpace.get();
    if (table.width() <= most) return eachInput(model);
    IntUnaryOperator block =
        table
            .axis()
            .grid()
            .map(grid -> patches(grid, most))
            .orElse(j -> (int) ((long) j * most / table.width()));
    Map<Integer, List<Integer>> members =
        IntStream.range(0, table.width())
            .filter(model::hasSlope)
            .boxed()
            .collect(Collectors.groupingBy(block::applyAsInt, TreeMap::new, Collectors.toList()));
    return blocks(
        table,
        members.values().stream()
            .map(list -> list.stream().mapToInt(j -> j).toArray())
            .toArray(int[][]::new));
  }

  /** Numbers the square patches of each channel. */
  private static IntUnaryOperator patches(Axis.Grid grid, int most) {
    int side =
        (int) Math.ceil(Math.sqrt((double) grid.rows() * grid.columns() * grid.channels() / most));
    int[] patch = new int[grid.rows() * grid.columns() * grid.channels()];
    for (int row = 0; row < grid.rows(); row++)
      for (int column = 0; column < grid.columns(); column++)
        for (int channel = 0; channel < grid.channels(); channel++)
          patch[grid.index(row, column, channel)] = grid.index(row / side, column / side, channel);
    return j -> patch[j];
  }

  private static InputBasis.Blocks blocks(Table table, int[][] members) {
    double[] scales = scales(table);
    double[] least =
        Vectors.of(
            scales.length,
            j -> {
              double[] values = table.values(j);
              if (Arrays.stream(values).anyMatch(value -> value <= 0)) return 1;
              // A column that spans decades has its small values where the model is steepest.
              return table.isTabular() && table.deviations()[j] > Vectors.quantile(values, 0.5)
                  ? 1e-4
                  : 0.01;
            });
    return new InputBasis.Blocks(members, scales, least, Map.of());
  }

  /**
   * A constant input has a slope too. Its scale is a tenth of its value, or for zero that of the
   * others.
   */
  private static double[] scales(Table table) {
    double[] deviations = table.deviations();
    double usual = Arrays.stream(deviations).filter(each -> each > 0).average().orElse(1);
    return Vectors.of(
        deviations.length,
        j -> {
          double constant = Math.abs(table.values().get(0, j));
          if (deviations[j] > 0)
            return table.isTabular()
                ? Math.min(deviations[j], MOST_SPREADS * Vectors.spread(table.values(j)))
                : deviations[j];
          return constant > 0 ? 0.1 * constant : usual;
        });
  }

  /** That of the function's first map, once a test shows that nothing else reaches the output. */
  private static Optional<InputBasis> rowSpace(Perturbations model) {
    if (!IntStream.range(0, model.table().width()).allMatch(model::hasSlope))
      return Optional.empty();
    double[] scales = scales(model.table());
    DMatrixRMaj map =
        model
            .function()
            .firstMap(scales)
            .filter(found -> found.numRows <= MOST_DIRECTIONS)
            .orElse(null);
    if (map == null) return Optional.empty();
    LinearAlgebra.Eigen gram = Backends.algebra().eigen(Matrices.timesTranspose(map, map));
    int rank =
        (int)
            Arrays.stream(gram.values()).filter(value -> value > 1e-12 * gram.values()[0]).count();
    if (rank == 0) return Optional.empty();
    DMatrixRMaj whitening =
        Matrices.of(
            rank,
            map.numRows,
            (i, j) -> gram.vectors().unsafe_get(i, j) / Math.sqrt(gram.values()[i]));
    InputBasis.RowSpace space = new InputBasis.RowSpace(Matrices.times(whitening, map), scales);
    return isBlindOutside(model, space) ? Optional.of(space) : Optional.empty();
  }

  private static boolean isBlindOutside(Perturbations model, InputBasis.RowSpace space) {
    SplittableRandom random = new SplittableRandom(0);
    int[] samples = model.samples(TRIED);
    DMatrixRMaj noise =
        Matrices.of(samples.length, space.scales().length, (i, j) -> random.nextGaussian());
    DMatrixRMaj outside =
        Matrices.combine(
            1,
            noise,
            -1,
            Matrices.times(Matrices.timesTranspose(noise, space.rows()), space.rows()));
    DMatrixRMaj outputs =
        model.run(
            samples,
            (copy, row) ->
                Arrays.setAll(row, j -> row[j] + space.scales()[j] * outside.unsafe_get(copy, j)));
    return model.fidelity(samples, outputs) > 1 - 1e-7;
  }
}
