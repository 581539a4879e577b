package org.descrambler.internal.uses.rule;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.Dependence;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.PairSwaps;

/** What a rule has concluded. Columns are given by their indices. */
public sealed interface Claim {
  /**
   * Some variables.
   *
   * @param whole whether the model depends on nothing else
   * @param missing the used columns that they lack
   * @param single what the best single column keeps, if that was measured
   * @param outputs for each variable, which of several outputs depend on it; or none
   */
  record Variables(
      Formula formula,
      boolean whole,
      List<Integer> missing,
      Optional<Formula> single,
      List<List<Integer>> outputs)
      implements Claim {}

  /** One column that keeps most of the output alone. */
  record BestColumn(Formula formula) implements Claim {}

  /**
   * A few of all rows that hold a share of the variance.
   *
   * @param cells for the first ones, their places and the columns in which they stand out
   */
  record Dominance(int rows, double share, Map<Integer, List<Integer>> cells) implements Claim {}

  /** Pairs of columns, from the strongest on. */
  record Interactions(List<PairSwaps.Pair> pairs) implements Claim {}

  /**
   * Columns far outside the model's scaler, from the farthest on.
   *
   * @param order that in which all columns would fit it, or none
   */
  record OutOfRange(List<Integer> columns, double farthest, List<Integer> order) implements Claim {}

  /** For each output, its leading columns with their shares. */
  record ByOutput(List<Map<Integer, Double>> columns) implements Claim {}

  /** A law along a ridge of the response. */
  record Law(RidgeLaw law) implements Claim {}

  /** A class that keeps only a share of its samples without some inputs. */
  record ClassRests(int label, List<Integer> inputs, double kept) implements Claim {}

  /** The columns with the largest shares of the importance, from the first on. */
  record Leading(List<Integer> columns) implements Claim {}

  /** The fewest inputs that hold half of the importance; along an axis, the shortest stretch. */
  record Half(List<Integer> inputs) implements Claim {}

  /**
   * A stretch of an ordered input, with its peak, the sign of its slopes, and its share of the
   * variance.
   */
  record Band(int first, int last, int peak, int sign, double share) {}

  /** From the strongest on. */
  record Bands(List<Band> bands) implements Claim {}

  /**
   * The one way in which the output goes with a column.
   *
   * @param rows the share of the samples on which it does; 1 for nearly all, and 0 if it moves in
   *     steps
   * @param never whether it never goes the other way, and not just hardly
   */
  record Direction(int column, int sign, double rows, boolean never) {}

  /** Columns that move few rows, but those far, and what the model keeps without them. */
  record Rare(Ignored held) implements Claim {}

  /** In the order of their importance. */
  record Directions(List<Direction> directions) implements Claim {}

  /** Columns with which the output often rises, and often falls. */
  record BothWays(List<Integer> columns) implements Claim {}

  /** Columns that fix one another, or nearly do. */
  record Collinear(List<Integer> columns, boolean exact) implements Claim {}

  /** The places in a column's curve at which the output is highest and lowest. */
  record Categories(int column, Dependence curve, int highest, int lowest, double difference)
      implements Claim {}

  /** Of so many samples, those that keep their class without the columns. */
  record Ignored(List<Integer> columns, double rSquared, long sameClass, int samples)
      implements Claim {}

  /** Columns that never vary. */
  record Constant(List<Integer> columns) implements Claim {}

  /** The samples were few, or only a part of the data. */
  record FewSamples(int kept, long all) implements Claim {}

  /** Takes the numbers behind the reason, such as what was needed and what there was. */
  record NotSought(Statement.Kind kind, Skipped.Reason reason, int... numbers) implements Claim {}
}
