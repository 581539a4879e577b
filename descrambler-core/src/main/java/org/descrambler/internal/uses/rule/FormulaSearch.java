package org.descrambler.internal.uses.rule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.ActiveSubspace;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.FormulaTest;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.measure.SingleIndex;
import org.ejml.data.DMatrixRMaj;

/** Finds the few sums or products of a table's columns through which a model depends on them. */
final class FormulaSearch {

  /** A formula with the coordinates and the unrounded coefficients that it came from. */
  private record Candidate(Formula formula, int[] choice, DMatrixRMaj basis) {
    double merit() {
      return formula.rSquared() - Thresholds.PRICE * formula.terms();
    }
  }

  private final List<String> names;
  private final int[] columns;
  private final double[] importance;
  private final ActiveSubspace subspace;
  private final FormulaTest test;
  private final Map<List<Variable>, Formula> tested = new HashMap<>();

  private FormulaSearch(Measurements measured, int[] columns) {
    this.columns = columns;
    names = measured.table().names();
    importance = measured.importance();
    subspace = new ActiveSubspace(measured.model(), measured.jacobian(), columns);
    test = new FormulaTest(measured.model());
  }

  /** The variables, or else the best single one, or why none was sought. */
  static Optional<Claim> find(Measurements measured) {
    Table table = measured.table();
    if (measured.model().isStepFunction()) return notSought(Skipped.Reason.STEP_FUNCTION);
    if (!table.leftOut().isEmpty()) return notSought(Skipped.Reason.INPUT_LEFT_OUT);
    if (table.axis().grid().isPresent()) return notSought(Skipped.Reason.NOT_A_TABLE);
    if (!table.isTabular()) return oneSum(measured);
    Optional<Claim> few = fewVariables(measured);
    if (table.width() <= Thresholds.MOST_SEARCHED || few.filter(FormulaSearch::isWhole).isPresent())
      return few;
    return oneSum(measured).filter(FormulaSearch::isWhole).or(() -> few);
  }

  private static Claim variables(Formula formula, boolean whole) {
    return new Claim.Variables(formula, whole, List.of(), Optional.empty(), List.of());
  }

  private static boolean isWhole(Claim claim) {
    return claim instanceof Claim.Variables found && found.whole();
  }

  private static Optional<Claim> notSought(Skipped.Reason reason, int... numbers) {
    return Optional.of(new Claim.NotSought(Statement.Kind.VARIABLES, reason, numbers));
  }

  /** With few samples beside the inputs, a sum could fit anything. */
  private static Optional<Claim> oneSum(Measurements measured) {
    Table table = measured.table();
    int needed = Math.max(Thresholds.FEWEST_SAMPLES, Thresholds.SAMPLES_PER_INPUT * table.width());
    if (table.width() > Thresholds.MOST_IN_ONE_SUM || !measured.isOneByOne())
      return notSought(Skipped.Reason.TOO_MANY_INPUTS);
    if (table.rows() < needed)
      return notSought(Skipped.Reason.TOO_FEW_SAMPLES, needed, table.rows());
    if (measured.jacobian().basis().size() == 0)
      return notSought(Skipped.Reason.NOTHING_TO_COMBINE);
    FormulaTest test = new FormulaTest(measured.model());
    return SingleIndex.of(measured.model(), measured.jacobian())
        .map(sum -> test.measure(List.of(sum)))
        .filter(
            found ->
                found.combines()
                    && found.rSquared() >= Thresholds.ONE_VARIABLE_KEEPS
                    && holdsThroughout(test, found, Thresholds.ONE_VARIABLE_KEEPS))
        .map(found -> variables(found, true));
  }

  /** Among the most important columns. */
  private static Optional<Claim> fewVariables(Measurements measured) {
    double[] importance = measured.importance();
    int[] columns =
        Arrays.stream(Matrices.fallingOrder(importance))
            .filter(j -> importance[j] > 0 && measured.model().hasSlope(j))
            .limit(Thresholds.MOST_SEARCHED)
            .sorted()
            .toArray();
    if (columns.length < 2 || Matrices.energy(measured.jacobian().gram()) == 0)
      return notSought(Skipped.Reason.NOTHING_TO_COMBINE);
    Table table = measured.table();
    int slopes =
        Math.max(Thresholds.FEWEST_SAMPLES, Thresholds.SAMPLES_PER_COLUMN * columns.length);
    int needed = Math.max(slopes, table.width() + 1);
    if (table.rows() < needed)
      return notSought(Skipped.Reason.TOO_FEW_SAMPLES, needed, table.rows());
    if (measured.jacobian().bySample().size() < slopes) return notSought(Skipped.Reason.TOO_COSTLY);
    return new FormulaSearch(measured, columns).search();
  }

  private Optional<Claim> search() {
    Optional<Claim> leading = Optional.empty();
    for (int count = 1; count <= Math.min(Thresholds.MOST_VARIABLES, columns.length - 1); count++) {
      Candidate best = best(count).orElse(null);
      if (best == null) continue;
      Formula formula = best.formula();
      if (count == 1 && isSound(best, Thresholds.LEADING_KEEPS))
        leading = Optional.of(variables(formula, false));
      double weaker = subspace.outside(best.choice(), count + 1);
      double strongest = subspace.outside(best.choice(), count) - weaker;
      if (formula.rSquared() < Thresholds.ONE_VARIABLE_KEEPS
          || strongest > Thresholds.NOISE + Thresholds.NOISE_MULTIPLE * weaker) continue;
      boolean close = count == 1 || formula.rSquared() >= Thresholds.SEVERAL_KEEP;
      if (close && isSound(best, Thresholds.ONE_VARIABLE_KEEPS))
        return Optional.of(variables(formula, true));
      // More variables could only describe the noise.
      break;
    }
    return leading;
  }

  /**
   * Whether it combines columns that are not just copies of one another, and both halves of the
   * samples find it and bear it out.
   */
  private boolean isSound(Candidate candidate, double least) {
    DMatrixRMaj basis = candidate.basis();
    int[] used =
        IntStream.range(0, columns.length)
            .filter(j -> candidate.formula().columns().contains(columns[j]))
            .map(j -> candidate.choice()[j])
            .toArray();
    if (candidate.formula().rSquared() < least
        || subspace.rank(used, Thresholds.NEAR_COPY) <= basis.numRows) return false;
    if (candidate.formula().variables().stream().anyMatch(this::isNegligible)) return false;
    for (DMatrixRMaj half : subspace.halfSpans(candidate.choice(), basis.numRows))
      for (int k = 0; k < basis.numRows; k++) {
        DMatrixRMaj variable = Matrices.rows(basis, k, k + 1);
        if (Matrices.energy(Matrices.timesTranspose(variable, half))
            < Thresholds.AGREEING * Thresholds.AGREEING * Matrices.energy(variable)) return false;
      }
    return holdsThroughout(test, candidate.formula(), least);
  }

  /** Whether it keeps that R² for the median row, and on both halves of the samples. */
  static boolean holdsThroughout(FormulaTest test, Formula formula, double least) {
    // Normal errors move the median row by half of their own spread.
    return formula.medianMove() <= Thresholds.MEDIAN_SLACK * Math.sqrt(1 - least) / 2
        && 1 - test.ofWorseHalf(formula) <= Thresholds.HALF_LOSES * (1 - least);
  }

  /** Such a variable describes the network's errors. */
  private boolean isNegligible(Variable variable) {
    return variable.terms().keySet().stream()
        .allMatch(name -> importance[names.indexOf(name)] < Thresholds.NEGLIGIBLE);
  }

  private Optional<Candidate> best(int count) {
    List<Candidate> sparse = new ArrayList<>();
    List<Candidate> byOutput = new ArrayList<>();
    Set<String> tried = new HashSet<>();
    for (int[] choice : subspace.choices(count)) {
      if (!tried.add(Arrays.toString(choice))) continue;
      DMatrixRMaj span = subspace.span(choice, count);
      for (double faint : Thresholds.FAINT) {
        SparseBasis.of(span, faint, basis -> Vectors.sum(subspace.strengths(choice, basis)))
            .map(basis -> subspace.arranged(choice, basis))
            .flatMap(basis -> candidate(basis, choice))
            .ifPresent(sparse::add);
        if (count > 1 && count == subspace.outputs())
          subspace
              .byOutput(choice, faint)
              .flatMap(basis -> candidate(basis, choice))
              .ifPresent(byOutput::add);
      }
    }
    Comparator<Candidate> byMerit = Comparator.comparingDouble(Candidate::merit);
    Optional<Candidate> sparsest = sparse.stream().max(byMerit);
    double kept = sparsest.map(each -> each.formula().rSquared()).orElse(Thresholds.SEVERAL_KEEP);
    // Where each output has a variable of its own, the sparsest basis would only mix them.
    return byOutput.stream()
        .filter(each -> each.formula().rSquared() >= kept - Thresholds.PRICE)
        .max(byMerit)
        .or(() -> sparsest)
        .map(this::rounded);
  }

  private Optional<Candidate> candidate(DMatrixRMaj basis, int[] choice) {
    if (!isPrintable(basis, choice)) return Optional.empty();
    return Optional.of(
        new Candidate(
            measure(variables(basis, choice, Collections.min(Thresholds.TOLERANCES))),
            choice,
            basis));
  }

  /** Gives each variable in turn the boldest rounding that costs next to nothing. */
  private Candidate rounded(Candidate exact) {
    Formula best = exact.formula();
    for (int k = 0; k < exact.basis().numRows; k++) {
      for (double tolerance : Thresholds.TOLERANCES) {
        List<Variable> simpler = new ArrayList<>(best.variables());
        simpler.set(k, variables(exact.basis(), exact.choice(), tolerance).get(k));
        if (measure(simpler).rSquared() < best.rSquared() - Thresholds.PRICE) continue;
        best = measure(simpler);
        break;
      }
    }
    return new Candidate(best, exact.choice(), exact.basis());
  }

  private Formula measure(List<Variable> variables) {
    return tested.computeIfAbsent(variables, test::measure);
  }

  private static int[] terms(DMatrixRMaj basis, int k) {
    return IntStream.range(0, basis.numCols).filter(j -> basis.get(k, j) != 0).toArray();
  }

  /** A variable of values and logarithms together is neither a sum nor a product. */
  private boolean isPrintable(DMatrixRMaj basis, int[] choice) {
    return IntStream.range(0, basis.numRows)
        .allMatch(
            k ->
                Arrays.stream(terms(basis, k))
                        .mapToObj(j -> subspace.isLogarithm(choice[j]))
                        .distinct()
                        .count()
                    == 1);
  }

  private List<Variable> variables(DMatrixRMaj basis, int[] choice, double tolerance) {
    return IntStream.range(0, basis.numRows)
        .mapToObj(
            k -> {
              int[] terms = terms(basis, k);
              double[] coefficients =
                  RoundNumbers.of(
                      Vectors.of(
                          terms.length,
                          t -> basis.get(k, terms[t]) / subspace.deviation(choice[terms[t]])),
                      tolerance);
              Map<String, Double> named = new LinkedHashMap<>();
              for (int t : Matrices.fallingOrder(Vectors.map(coefficients, Math::signum)))
                named.put(names.get(columns[terms[t]]), coefficients[t]);
              return new Variable(
                  terms.length > 1 && subspace.isLogarithm(choice[terms[0]])
                      ? Variable.Kind.PRODUCT
                      : Variable.Kind.SUM,
                  named);
            })
        .toList();
  }
}
