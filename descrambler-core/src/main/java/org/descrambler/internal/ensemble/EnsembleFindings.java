package org.descrambler.internal.ensemble;

import java.util.List;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/**
 * How far several models agree. Lists and matrices have an entry or a row for each member.
 *
 * @param outputs the names of the values that were compared
 * @param differing the rows on which the members that are not odd differ most
 * @param typical the row on which their difference is the median one
 */
public record EnsembleFindings(
    Table table,
    Axis outputAxis,
    List<String> outputs,
    List<Standing> members,
    List<Curve> curves,
    List<Curve> responses,
    List<Row> differing,
    Row typical,
    SharedEquations equations,
    List<String> sentences) {
  /**
   * One member's place.
   *
   * @param agreement R² between it and the mean of the others that are not odd
   */
  public record Standing(String name, boolean odd, double agreement, double[] importance) {}

  /** A quantity along a column or along all inputs, by the name of each member. */
  public record Curve(String quantity, Dependence byMember) {}

  /** The members' outputs for one sample, whose number is 0 if it is not known. */
  public record Row(long number, DMatrixRMaj answers) {}
}
