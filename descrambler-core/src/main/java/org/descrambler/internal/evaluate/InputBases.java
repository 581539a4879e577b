package org.descrambler.internal.evaluate;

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
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** Chooses the fewest directions that give a model's slopes. */
public final class InputBases {
  private static final int MOST_DIRECTIONS = 2048;
  private static final int FEWEST_BLOCKS = 64;
  private static final int TRIED = 8;

  private InputBases() {}

  /** Each column of a table by itself. Of one with two values, the slope is that between them. */
  public static InputBasis eachColumn(SampleTable table) {
    InputBasis.Blocks each = eachInput(table);
    Map<Integer, double[]> flags = new HashMap<>();
    for (int direction = 0; direction < each.size(); direction++) {
      double[] values =
          Arrays.stream(table.column(each.members()[direction][0]))
              .distinct()
              .limit(3)
              .sorted()
              .toArray();
      if (values.length == 2) flags.put(direction, values);
    }
    return new InputBasis.Blocks(each.members(), each.scales(), each.positive(), flags);
  }

  private static InputBasis.Blocks eachInput(SampleTable table) {
    return blocks(
        table,
        IntStream.range(0, table.width())
            .filter(j -> !table.isWhole(j))
            .mapToObj(j -> new int[] {j})
            .toArray(int[][]::new));
  }

  /**
   * The row space of the first layer if that is much smaller; otherwise each input, or blocks of
   * neighbours where those are too many.
   */
  public static InputBasis fewest(ModelFunction function, Axis axis) {
    int most =
        (int) Math.min(MOST_DIRECTIONS, Math.max(FEWEST_BLOCKS, function.mostRunsEach() / 2));
    SampleTable table = function.table();
    Optional<InputBasis> rowSpace =
        rowSpace(function, Math.min(MOST_DIRECTIONS, table.width() / 2));
    if (rowSpace.isPresent()) return rowSpace.get();
    if (table.width() <= most) return eachInput(table);
    IntUnaryOperator block =
        axis.grid()
            .map(grid -> patches(grid, most))
            .orElse(j -> (int) ((long) j * most / table.width()));
    Map<Integer, List<Integer>> members =
        IntStream.range(0, table.width())
            .filter(j -> !table.isWhole(j))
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

  private static InputBasis.Blocks blocks(SampleTable table, int[][] members) {
    boolean[] positive = new boolean[table.width()];
    for (int j = 0; j < positive.length; j++)
      positive[j] = Arrays.stream(table.column(j)).allMatch(value -> value > 0);
    return new InputBasis.Blocks(members, scales(table), positive, Map.of());
  }

  /**
   * A constant input has a slope too. Its scale is a tenth of its value, or for zero that of the
   * others.
   */
  private static double[] scales(SampleTable table) {
    double[] deviations = table.deviations();
    double usual = Arrays.stream(deviations).filter(each -> each > 0).average().orElse(1);
    return Vectors.of(
        deviations.length,
        j -> {
          double constant = Math.abs(table.values().get(0, j));
          if (deviations[j] > 0) return deviations[j];
          return constant > 0 ? 0.1 * constant : usual;
        });
  }

  /**
   * Supposes that each input reaches the first layer through a gain of its own, and then tests that
   * nothing else reaches the output.
   */
  private static Optional<InputBasis> rowSpace(ModelFunction function, int most) {
    SampleTable table = function.table();
    DenseLayer first = function.model().job().network().layers().get(0);
    if (first.inputs() != table.width()
        || first.outputs() > most
        || IntStream.range(0, table.width()).anyMatch(table::isWhole)) return Optional.empty();
    double[] scales = scales(table);
    Batch moved =
        table.batch(
            new int[2], 0, (copy, row) -> Arrays.setAll(row, j -> row[j] + copy * scales[j]));
    double[] received =
        function.model().layerInput(first, moved).map(Tensor::toDoubles).orElse(new double[0]);
    if (received.length != 2 * scales.length || !Matrices.finite(received)) return Optional.empty();
    DMatrixRMaj weights = first.weights();
    DMatrixRMaj map =
        Matrices.of(
            weights.numRows,
            scales.length,
            (i, j) -> weights.unsafe_get(i, j) * (received[scales.length + j] - received[j]));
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
    return isBlindOutside(function, space) ? Optional.of(space) : Optional.empty();
  }

  private static boolean isBlindOutside(ModelFunction function, InputBasis.RowSpace space) {
    SplittableRandom random = new SplittableRandom(0);
    int[] samples = function.samples(TRIED);
    DMatrixRMaj noise =
        Matrices.of(samples.length, space.scales().length, (i, j) -> random.nextGaussian());
    DMatrixRMaj outside =
        Matrices.combine(
            1,
            noise,
            -1,
            Matrices.times(Matrices.timesTranspose(noise, space.rows()), space.rows()));
    DMatrixRMaj outputs =
        function.run(
            samples,
            (copy, row) ->
                Arrays.setAll(row, j -> row[j] + space.scales()[j] * outside.unsafe_get(copy, j)));
    return function.fidelity(samples, outputs) > 1 - 1e-7;
  }
}
