package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.FormulaTest;
import org.descrambler.internal.uses.measure.Jacobian;
import org.descrambler.internal.uses.measure.Measurements;
import org.ejml.data.DMatrixRMaj;

/**
 * Keeps variables from being oversold: sets them beside the best single column, and beside the
 * columns that the model uses.
 */
final class FormulaClaims {
  private static final int TRIED_COLUMNS = 3;

  private final Measurements measured;
  private final FormulaTest test;

  FormulaClaims(Measurements measured) {
    this.measured = measured;
    test = new FormulaTest(measured.model());
  }

  /** Takes what the search found, and the columns that are used. */
  List<Claim> of(Optional<Claim> found, List<Integer> used) {
    Optional<Formula> single = bestColumn();
    Optional<Claim> column =
        single
            .filter(
                own ->
                    used.size() > 1
                        && own.rSquared() >= Thresholds.LEADING_KEEPS
                        && FormulaSearch.holdsThroughout(test, own, Thresholds.LEADING_KEEPS))
            .map(Claim.BestColumn::new);
    if (!(found.orElse(null) instanceof Claim.Variables variables))
      return Stream.concat(column.stream(), found.stream()).toList();
    Formula formula = variables.formula();
    if (single
        .filter(own -> 1 - formula.rSquared() > Thresholds.REAL_GAIN * (1 - own.rSquared()))
        .isPresent()) return column.stream().toList();
    List<Integer> missing = used.stream().filter(j -> !formula.columns().contains(j)).toList();
    return List.of(
        new Claim.Variables(
            oriented(formula),
            variables.whole() && missing.isEmpty(),
            variables.whole() ? missing : List.of(),
            single,
            outputs(formula)));
  }

  private Optional<Formula> bestColumn() {
    if (!measured.table().isTabular()
        || !measured.table().leftOut().isEmpty()
        || measured.table().rows() < Thresholds.FEWEST_SAMPLES) return Optional.empty();
    return Arrays.stream(Matrices.fallingOrder(measured.importance()))
        .limit(TRIED_COLUMNS)
        .filter(j -> measured.model().hasSlope(j) && measured.table().deviations()[j] > 0)
        .mapToObj(
            j ->
                test.measure(
                    List.of(
                        new Variable(
                            Variable.Kind.SUM, Map.of(measured.table().column(j).name(), 1.0)))))
        .max(Comparator.comparingDouble(Formula::rSquared));
  }

  /**
   * With each sum turned so that a single output rises with it. One that it falls and rises with
   * alike keeps its sign.
   */
  private Formula oriented(Formula formula) {
    Perturbations model = measured.model();
    if (model.single().isEmpty()) return formula;
    DMatrixRMaj values = formula.values().copy();
    List<Variable> variables = new ArrayList<>(formula.variables());
    for (int k = 0; k < variables.size(); k++) {
      Variable own = variables.get(k);
      if (own.kind() != Variable.Kind.SUM || own.terms().size() == 1 || !falls(own)) continue;
      Map<String, Double> terms = new LinkedHashMap<>();
      own.terms().entrySet().stream()
          .sorted(Comparator.comparing(term -> term.getValue() > 0))
          .forEach(term -> terms.put(term.getKey(), -term.getValue()));
      variables.set(k, new Variable(Variable.Kind.SUM, terms));
      Matrices.negateRow(values, k);
    }
    return new Formula(
        variables, formula.rSquared(), formula.medianMove(), values, formula.columns());
  }

  /** Whether the output falls along a sum's own direction on most samples. */
  private boolean falls(Variable sum) {
    Jacobian jacobian = measured.jacobian();
    int output = measured.model().single().orElseThrow();
    Table table = measured.table();
    List<String> names = table.names();
    double[] along =
        Vectors.of(
            table.width(),
            j -> sum.terms().getOrDefault(names.get(j), 0.0) * Math.pow(table.deviations()[j], 2));
    if (jacobian.bySample().isEmpty())
      return Matrices.dot(Matrices.row(jacobian.mean(), output), along) < 0;
    double[] slopes =
        Vectors.of(
            jacobian.bySample().size(), i -> Matrices.dot(jacobian.slopes(i, output), along));
    return Vectors.sum(slopes) < -Vectors.sum(Vectors.map(slopes, Math::abs)) / 3;
  }

  /** For each of several variables, the outputs that lose without it. */
  private List<List<Integer>> outputs(Formula formula) {
    int count = measured.model().weights().length;
    if (!measured.model().classes().isEmpty()
        || count == 1
        || count > Thresholds.MOST_OUTPUTS
        || formula.variables().size() == 1) return List.of();
    double[] withAll = test.byOutput(formula.variables());
    return formula.variables().stream()
        .map(
            variable ->
                test.byOutput(
                    formula.variables().stream().filter(other -> !other.equals(variable)).toList()))
        .map(
            without ->
                IntStream.range(0, count)
                    .filter(o -> withAll[o] - without[o] > Thresholds.BELONGS)
                    .boxed()
                    .toList())
        .toList();
  }
}
