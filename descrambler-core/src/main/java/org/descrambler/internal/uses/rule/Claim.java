package org.descrambler.internal.uses.rule;

import java.util.List;
import java.util.Map;
import org.descrambler.Dependence;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.internal.uses.measure.Formula;

/** What a rule has concluded. Columns are given by their indices. */
public sealed interface Claim {
  /** Unless they are whole, the only variable keeps just most of the output. */
  record Variables(Formula formula, boolean whole) implements Claim {}

  /** A law along a ridge of the response. */
  record Law(RidgeLaw law) implements Claim {}

  /** A class that keeps only a share of its samples without some inputs. */
  record ClassRests(int label, List<Integer> inputs, double kept) implements Claim {}

  /** The columns with the largest shares of the importance, from the first on. */
  record Leading(List<Integer> columns) implements Claim {}

  /** The fewest inputs that hold half of the importance; along an axis, the shortest stretch. */
  record Half(List<Integer> inputs) implements Claim {}

  /** Where the response is highest and lowest, by the sign 1 or −1. */
  record Peaks(Map<Integer, Integer> places) implements Claim {}

  /** By column, 1 if the output rises with it and −1 if it falls. */
  record Directions(Map<Integer, Integer> signs) implements Claim {}

  /** Columns with which the output often rises, and often falls. */
  record BothWays(List<Integer> columns) implements Claim {}

  /** Columns that fix one another. */
  record Collinear(List<Integer> columns) implements Claim {}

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
