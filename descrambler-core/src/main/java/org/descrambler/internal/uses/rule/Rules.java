package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.ColumnSwaps;
import org.descrambler.internal.uses.measure.Jacobian;
import org.descrambler.internal.uses.measure.Measurements;

/** Applies every rule to a model's measurements. */
public record Rules(Measurements measured) {
  /** The inputs with the largest shares, from the first on. */
  private List<Integer> leading() {
    int[] order = Matrices.fallingOrder(measured.importance());
    return IntStream.range(0, Math.min(order.length, Thresholds.MOST_LEADING))
        .filter(i -> i == 0 || measured.importance()[order[i]] >= Thresholds.LEAST_LEADING)
        .mapToObj(i -> order[i])
        .toList();
  }

  /** The leading columns of a table that can change alone. */
  public List<Integer> free() {
    if (!measured.table().isTabular()) return List.of();
    return leading().stream()
        .filter(j -> measured.swaps().collinear().stream().noneMatch(group -> group.contains(j)))
        .toList();
  }

  /**
   * The claims, with the most telling first.
   *
   * @param curves one for each of the {@link #free} columns
   * @param samples how many the data has
   */
  public List<Claim> claims(List<Dependence> curves, long samples) {
    Table table = measured.table();
    PlaceRules places = new PlaceRules(measured);
    Optional<Claim> formula = FormulaSearch.find(measured);
    Optional<Claim.Variables> variables =
        formula.filter(Claim.Variables.class::isInstance).map(Claim.Variables.class::cast);
    List<Claim> claims = new ArrayList<>();
    variables.filter(Claim.Variables::whole).ifPresent(claims::add);
    places.law().ifPresent(claims::add);
    claims.addAll(Reliance.find(measured));
    if (table.axis().isOrdered()) claims.add(places.interval());
    else if (table.axis().grid().isPresent() || !measured.isOneByOne())
      claims.add(places.concentration());
    else claims.add(new Claim.Leading(leading()));
    if (table.isTabular())
      claims.addAll(
          ofColumns(curves, variables.map(found -> found.formula().columns()).orElse(List.of())));
    else places.peaks().ifPresent(claims::add);
    formula.filter(found -> !claims.contains(found)).ifPresent(claims::add);
    if (!table.isTabular())
      claims.addAll(
          notSought(Skipped.Reason.NOT_A_TABLE, Statement.Kind.DIRECTION, Statement.Kind.IGNORED));
    if (!table.leftOut().isEmpty())
      claims.addAll(notSought(Skipped.Reason.INPUT_LEFT_OUT, Statement.Kind.IMPORTANCE));
    if (table.rows() < samples || table.rows() < Thresholds.FEWEST_SAMPLES)
      claims.add(new Claim.FewSamples(table.rows(), samples));
    return claims;
  }

  private static List<Claim> notSought(Skipped.Reason reason, Statement.Kind... kinds) {
    return Arrays.stream(kinds).<Claim>map(kind -> new Claim.NotSought(kind, reason)).toList();
  }

  private List<Claim> ofColumns(List<Dependence> curves, List<Integer> inUse) {
    Table table = measured.table();
    List<Claim> claims = new ArrayList<>();
    int needed = CollinearColumns.samplesNeeded(table);
    if (table.rows() < needed)
      claims.add(
          new Claim.NotSought(
              Statement.Kind.COLLINEAR, Skipped.Reason.TOO_FEW_SAMPLES, needed, table.rows()));
    for (List<Integer> group : measured.swaps().collinear())
      if (!Collections.disjoint(group, leading())) claims.add(new Claim.Collinear(group));
    if (measured.model().single().isPresent()) claims.addAll(ofSingleOutput(curves));
    else if (curves.stream().allMatch(curve -> curve.categories().isEmpty()))
      claims.addAll(notSought(Skipped.Reason.SEVERAL_OUTPUTS, Statement.Kind.DIRECTION));
    else
      claims.addAll(
          notSought(
              Skipped.Reason.SEVERAL_OUTPUTS, Statement.Kind.DIRECTION, Statement.Kind.CATEGORIES));
    new IgnoredColumns(measured, inUse).find().ifPresent(claims::add);
    List<Integer> constant =
        IntStream.range(0, table.width())
            .filter(j -> table.deviations()[j] == 0 && !table.column(j).isUnread())
            .boxed()
            .toList();
    if (!constant.isEmpty()) claims.add(new Claim.Constant(constant));
    return claims;
  }

  private List<Claim> ofSingleOutput(List<Dependence> curves) {
    List<Integer> free = free();
    List<Claim> claims = new ArrayList<>();
    Map<Integer, Integer> signs = new LinkedHashMap<>();
    for (int column : free) if (direction(column) != 0) signs.put(column, direction(column));
    if (!signs.isEmpty()) claims.add(new Claim.Directions(signs));
    List<Integer> turning =
        free.stream()
            .filter(j -> !measured.table().column(j).whole())
            .filter(
                j ->
                    Math.min(measured.swaps().rising(j), 1 - measured.swaps().rising(j))
                        >= Thresholds.BOTH_WAYS)
            .toList();
    if (!turning.isEmpty()) claims.add(new Claim.BothWays(turning));
    IntStream.range(0, free.size())
        .boxed()
        .flatMap(i -> categories(free.get(i), curves.get(i)).stream())
        .limit(Thresholds.MOST_CATEGORICAL)
        .forEach(claims::add);
    return claims;
  }

  /**
   * 1 if the output rises with a column, −1 if it falls, and otherwise 0. Any slopes must agree
   * with the swaps.
   */
  private int direction(int column) {
    if (measured.table().column(column).isCategorical()) return 0;
    int bySwaps = sign(measured.swaps().rising(column));
    if (bySwaps == 0 || !measured.model().hasSlope(column)) return bySwaps;
    Jacobian jacobian = measured.jacobian();
    double[] slopes =
        Vectors.of(
            jacobian.bySample().size(),
            i -> jacobian.slopes(i, measured.model().single().getAsInt())[column]);
    return sign(ColumnSwaps.risingShare(slopes)) == bySwaps ? bySwaps : 0;
  }

  private static int sign(double risingShare) {
    if (risingShare >= Thresholds.NEARLY_ALL) return 1;
    return 1 - risingShare >= Thresholds.NEARLY_ALL ? -1 : 0;
  }

  /**
   * Nothing is claimed where the gap is under the root mean square change that swapping the column
   * makes, as it then acts through rare categories or together with other columns.
   */
  private Optional<Claim> categories(int column, Dependence curve) {
    if (curve.categories().size() < 2) return Optional.empty();
    double[] means = curve.outputs().values().iterator().next();
    int[] order = Matrices.fallingOrder(means);
    int lowest = order[order.length - 1];
    Perturbations model = measured.model();
    OutputInfo.Kind kind = model.function().output().kind();
    // Of two scores, the difference moves twice as far as either centred one.
    int scores =
        kind == OutputInfo.Kind.LOGIT || kind == OutputInfo.Kind.SCORE ? model.weights().length : 1;
    double difference = scores * (means[order[0]] - means[lowest]);
    if (!Matrices.finite(means)
        || difference * difference
            < measured.swaps().effects()[column] * scores / model.weights().length)
      return Optional.empty();
    return Optional.of(new Claim.Categories(column, curve, order[0], lowest, difference));
  }
}
