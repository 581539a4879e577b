package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.ColumnUse;
import org.descrambler.Dependence;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.measure.PairSwaps;

/** Applies every rule to a model's measurements. */
public final class Rules {
  private final Measurements measured;
  private final Optional<Claim> outOfRange;
  private final Optional<ColumnVerdicts> verdicts;

  /** The columns of a table that are used, from the most important on. */
  private final List<Integer> used;

  public Rules(Measurements measured) {
    this.measured = measured;
    outOfRange = ScalerRange.find(measured.rows().all());
    verdicts =
        measured.table().isTabular()
            ? Optional.of(new ColumnVerdicts(measured, outOfRange.isEmpty()))
            : Optional.empty();
    used =
        verdicts.stream()
            .flatMap(
                all ->
                    Arrays.stream(Matrices.fallingOrder(measured.importance()))
                        .filter(all::isUsed)
                        .boxed())
            .toList();
  }

  /** The verdict on each column of a table. */
  public List<ColumnUse> columns() {
    return verdicts.map(ColumnVerdicts::columns).orElse(List.of());
  }

  /** A column can change alone unless another that the model uses is tied to it. */
  private boolean isFree(int column) {
    return measured.swaps().collinear().stream()
        .filter(group -> group.contains(column))
        .flatMap(List::stream)
        .noneMatch(other -> other != column && used.contains(other));
  }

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
        .filter(j -> isFree(j) && measured.table().deviations()[j] > 0)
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
    Optional<Claim> found = FormulaSearch.find(measured).filter(claim -> !restsOnIgnored(claim));
    List<Claim> formulas =
        table.isTabular() || found.filter(Claim.Variables.class::isInstance).isPresent()
            ? new FormulaClaims(measured).of(found, used)
            : found.stream().toList();
    List<Claim> claims = new ArrayList<>();
    outOfRange.ifPresent(claims::add);
    Dominance.find(measured.rows()).ifPresent(claims::add);
    formulas.stream()
        .filter(claim -> claim instanceof Claim.Variables variables && variables.whole())
        .forEach(claims::add);
    places.law().ifPresent(claims::add);
    claims.addAll(Reliance.find(measured));
    Optional<Claim> bands = table.isTabular() ? Optional.empty() : places.bands();
    if (bands.filter(Claim.Bands.class::isInstance).isEmpty()) claims.add(importance(places));
    bands.ifPresent(claims::add);
    if (table.isTabular()) claims.addAll(ofColumns(curves));
    formulas.stream().filter(claim -> !claims.contains(claim)).toList().forEach(claims::add);
    if (!table.isTabular())
      claims.addAll(
          notSought(
              Skipped.Reason.NOT_A_TABLE,
              Statement.Kind.DIRECTION,
              Statement.Kind.INTERACTION,
              Statement.Kind.IGNORED));
    if (!table.leftOut().isEmpty())
      claims.addAll(notSought(Skipped.Reason.INPUT_LEFT_OUT, Statement.Kind.IMPORTANCE));
    Table all = measured.rows().all().table();
    int kept =
        measured.isBySwaps()
            ? Math.min(
                all.origin().drawn(),
                measured.swaps().samples() + measured.rows().setAside().size())
            : all.rows();
    if (kept < samples || kept < Thresholds.FEWEST_SAMPLES)
      claims.add(new Claim.FewSamples(kept, samples));
    return claims;
  }

  /** A variable whose largest term is an ignored column describes the network's errors. */
  private boolean restsOnIgnored(Claim claim) {
    List<Integer> ignored =
        verdicts.flatMap(ColumnVerdicts::ignored).map(Claim.Ignored::columns).orElse(List.of());
    return claim instanceof Claim.Variables found
        && found.formula().variables().stream().map(this::largestTerm).anyMatch(ignored::contains);
  }

  private int largestTerm(Variable variable) {
    Table table = measured.table();
    double[] deviations = table.deviations();
    return Matrices.largest(
        Vectors.of(
            table.width(),
            j -> {
              Double coefficient = variable.terms().get(table.column(j).name());
              if (coefficient == null) return 0;
              return Math.abs(coefficient)
                  * (variable.kind() == Variable.Kind.SUM
                      ? deviations[j]
                      : Vectors.deviation(Vectors.map(table.values(j), Math::log)));
            }));
  }

  private Claim importance(PlaceRules places) {
    Axis axis = measured.table().axis();
    if (axis.isOrdered()) return places.interval();
    return axis.grid().isPresent() || !measured.isOneByOne()
        ? places.concentration()
        : new Claim.Leading(leading());
  }

  private static List<Claim> notSought(Skipped.Reason reason, Statement.Kind... kinds) {
    return Arrays.stream(kinds).<Claim>map(kind -> new Claim.NotSought(kind, reason)).toList();
  }

  private List<Claim> ofColumns(List<Dependence> curves) {
    Table table = measured.table();
    List<Claim> claims = new ArrayList<>();
    int needed = CollinearColumns.samplesNeeded(table);
    if (table.rows() < needed)
      claims.add(
          new Claim.NotSought(
              Statement.Kind.COLLINEAR, Skipped.Reason.TOO_FEW_SAMPLES, needed, table.rows()));
    for (List<Integer> group : measured.swaps().collinear())
      if (!Collections.disjoint(group, used))
        claims.add(
            new Claim.Collinear(group, CollinearColumns.groups(table, false).contains(group)));

    byOutput().ifPresent(claims::add);
    if (measured.model().single().isPresent()) claims.addAll(ofSingleOutput(curves));
    else if (curves.stream().allMatch(curve -> curve.categories().isEmpty()))
      claims.addAll(notSought(Skipped.Reason.SEVERAL_OUTPUTS, Statement.Kind.DIRECTION));
    else
      claims.addAll(
          notSought(
              Skipped.Reason.SEVERAL_OUTPUTS, Statement.Kind.DIRECTION, Statement.Kind.CATEGORIES));
    claims.addAll(interactions());
    verdicts.flatMap(ColumnVerdicts::rare).ifPresent(claims::add);
    verdicts.flatMap(ColumnVerdicts::ignored).ifPresent(claims::add);
    if (outOfRange.isPresent())
      claims.addAll(notSought(Skipped.Reason.OUT_OF_RANGE, Statement.Kind.IGNORED));
    if (table.rows() < Thresholds.FEWEST_ROWS)
      claims.add(
          new Claim.NotSought(
              Statement.Kind.IGNORED,
              Skipped.Reason.TOO_FEW_SAMPLES,
              Thresholds.FEWEST_ROWS,
              table.rows()));
    List<Integer> constant =
        IntStream.range(0, table.width())
            .filter(j -> measured.swaps().of(j).isEmpty() && !table.column(j).isUnread())
            .boxed()
            .toList();
    if (!constant.isEmpty()) claims.add(new Claim.Constant(constant));
    return claims;
  }

  private List<Claim> ofSingleOutput(List<Dependence> curves) {
    List<Integer> free = free();
    List<Claim> claims = new ArrayList<>(new ColumnDirections(measured).of(free));
    IntStream.range(0, free.size())
        .boxed()
        .flatMap(i -> categories(free.get(i), curves.get(i)).stream())
        .limit(Thresholds.MOST_CATEGORICAL)
        .forEach(claims::add);
    return claims;
  }

  /** Among the used columns that can change alone. */
  private List<Claim> interactions() {
    if (measured.table().rows() < Thresholds.FEWEST_SAMPLES)
      return List.of(
          new Claim.NotSought(
              Statement.Kind.INTERACTION,
              Skipped.Reason.TOO_FEW_SAMPLES,
              Thresholds.FEWEST_SAMPLES,
              measured.table().rows()));
    List<Integer> columns =
        used.stream()
            .filter(this::isFree)
            // On ranks, a column without importance acts only in the tail.
            .filter(
                j ->
                    !measured.model().isOnRanks()
                        || measured.importance()[j] >= Thresholds.NEGLIGIBLE)
            .limit(Thresholds.MOST_INTERACTING)
            .toList();
    List<PairSwaps.Pair> pairs =
        PairSwaps.of(measured.model(), columns).stream()
            .filter(
                pair ->
                    pair.share()
                        >= Math.max(
                            Thresholds.LEAST_INTERACTION,
                            Thresholds.INTERACTION_ERRORS * pair.error()))
            .sorted(Comparator.comparingDouble(pair -> -pair.share()))
            .limit(Thresholds.MOST_INTERACTIONS)
            .toList();
    List<Claim> claims = new ArrayList<>();
    if (!pairs.isEmpty()) claims.add(new Claim.Interactions(pairs));
    if (!used.stream().allMatch(this::isFree))
      claims.addAll(notSought(Skipped.Reason.COLLINEAR, Statement.Kind.INTERACTION));
    return claims;
  }

  /** The leading columns of each of a few outputs that are not classes. */
  private Optional<Claim> byOutput() {
    int outputs = measured.model().weights().length;
    if (outputs == 1 || outputs > Thresholds.MOST_OUTPUTS || !measured.model().classes().isEmpty())
      return Optional.empty();
    List<Map<Integer, Double>> all = new ArrayList<>();
    for (int o = 0; o < outputs; o++) {
      double[] effects = measured.swaps().effects(o);
      double total = Vectors.sum(effects);
      Map<Integer, Double> shares = new LinkedHashMap<>();
      Arrays.stream(Matrices.fallingOrder(effects))
          .limit(Thresholds.MOST_OF_AN_OUTPUT)
          .filter(j -> effects[j] / total >= Thresholds.LEAST_LEADING)
          .forEach(j -> shares.put(j, effects[j] / total));
      all.add(shares);
    }
    return Optional.of(new Claim.ByOutput(all));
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
    double gap =
        scores
            * (model.scaled(model.weights().length - 1, means[order[0]])
                - model.scaled(model.weights().length - 1, means[lowest]));
    if (!Matrices.finite(means)
        || gap * gap < measured.swaps().effects()[column] * scores / model.weights().length)
      return Optional.empty();
    return Optional.of(new Claim.Categories(column, curve, order[0], lowest, difference));
  }
}
