package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.InputException;

/**
 * What all rules start from.
 *
 * @param extremes one for each column of a table
 * @param importance each column's share of what moves the output
 */
public record Measurements(
    Rows rows, Jacobian jacobian, ColumnSwaps swaps, List<Extremes> extremes, double[] importance) {
  /** Each input without a slope takes a run of the model. */
  private static final int MOST_SWAPPED = 4096;

  /**
   * The columns of a table are swapped between samples. Other inputs are swapped only if they have
   * no slope.
   *
   * @param collinear the groups of a table's columns that must change together
   * @throws InputException with an {@link Obstacle}, if no importance can be measured
   */
  public static Measurements of(Rows rows, List<List<Integer>> collinear) {
    Perturbations model = rows.typical();
    Table table = model.table();
    int[] swapped =
        IntStream.range(0, table.width())
            .filter(
                j ->
                    rows.all().table().deviations()[j] > 0
                        && (table.isTabular() || !model.hasSlope(j)))
            .toArray();
    if (swapped.length > MOST_SWAPPED) throw Obstacle.TOO_MANY_INPUTS.exception();
    Jacobian jacobian = Jacobian.of(model, InputBases.of(model));
    ColumnSwaps swaps = new ColumnSwaps(rows, swapped, collinear);
    double[] slopes =
        table.isTabular()
            ? new double[table.width()]
            : jacobian.basis().squaredSlopes(jacobian.gram());
    double[] changes = swaps.effects();
    // A swap moves a column by √2 of its standard deviation.
    double[] effects =
        Vectors.of(
            table.width(),
            j -> changes[j] / 2 + slopes[j] * table.deviations()[j] * table.deviations()[j]);
    double total = Vectors.sum(effects);
    if (!(total > 0 && Double.isFinite(total))) throw Obstacle.UNMOVED.exception();
    List<Extremes> extremes =
        IntStream.range(0, table.isTabular() ? table.width() : 0)
            .mapToObj(j -> Extremes.of(rows, j))
            .toList();
    return new Measurements(
        rows, jacobian, swaps, extremes, Vectors.map(effects, effect -> effect / total));
  }

  /** On the typical rows. */
  public Perturbations model() {
    return rows.typical();
  }

  public Table table() {
    return model().table();
  }

  /** Whether the importance is from swaps alone. */
  public boolean isBySwaps() {
    return table().isTabular() || jacobian.samples().length == 0;
  }

  /** False if the inputs were moved in blocks, and so have no importance one by one. */
  public boolean isOneByOne() {
    return !(jacobian.basis() instanceof InputBasis.Blocks blocks)
        || Arrays.stream(blocks.members()).allMatch(block -> block.length == 1);
  }
}
