package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.ejml.data.DMatrixRMaj;

/** Finds the few sums or products of a table's columns through which a model depends on them. */
final class FormulaSearch {
  static final int MOST_COLUMNS = 16;
  private static final int MOST_VARIABLES = 4;
  static final int FEWEST_SAMPLES = 40;
  private static final int SAMPLES_PER_COLUMN = 5;

  /**
   * From the boldest on: the shares of a variable's largest term below which others are dropped,
   * and by which coefficients are rounded.
   */
  private static final double[] FAINT = {0.2, 0.1, 0.04};

  private static final double[] TOLERANCES = {0.1, 0.04, 0.01};

  /**
   * What a simpler formula may lose beside a fuller one: for each term that it drops, and by
   * rounding.
   */
  private static final double PRICE = 0.001;

  /**
   * A network's errors spread over all directions, so the slope that some variables leave is noise
   * if its strongest direction has no more than this share of the whole, plus a multiple of what
   * the weaker ones have together. Columns that each act nearly linearly would otherwise pass for a
   * sum.
   */
  private static final double NOISE = 0.005;

  private static final double NOISE_MULTIPLE = 1.5;

  /** The cosine at which the two halves of the samples agree on a variable. */
  private static final double AGREEING = 0.97;

  /** A single variable that keeps less is not worth stating. */
  private static final double LEADING = 0.9;

  /** Several variables can fit more of a network's errors than one, so they must keep more. */
  private static final double SEVERAL = 0.99;

  /** A formula with the coordinates and the unrounded coefficients that it came from. */
  private record Candidate(Formula formula, int[] choice, DMatrixRMaj basis) {
    double merit() {
      return formula.rSquared() - PRICE * formula.terms();
    }
  }

  /**
   * What a search found.
   *
   * @param leading where there is no formula, the best single variable if that keeps most of the
   *     output
   */
  record Found(Optional<Formula> formula, Optional<Formula> leading) {
    static final Found NOTHING = new Found(Optional.empty(), Optional.empty());
  }

  private final Labels labels;
  private final int[] columns;
  private final double[] importance;
  private final ActiveSubspace subspace;
  private final FormulaTest test;
  private final Map<List<Variable>, Formula> measured = new HashMap<>();

  private FormulaSearch(
      ModelFunction function, Jacobian jacobian, Labels labels, double[] importance) {
    this.labels = labels;
    this.importance = importance;
    columns = searched(function.table(), importance);
    subspace = new ActiveSubspace(function, jacobian, columns);
    test = new FormulaTest(function, labels);
  }

  /** The most important columns. */
  private static int[] searched(SampleTable table, double[] importance) {
    return Arrays.stream(Matrices.fallingOrder(importance))
        .filter(j -> importance[j] > 0 && !table.isWhole(j))
        .limit(MOST_COLUMNS)
        .sorted()
        .toArray();
  }

  static Found of(ModelFunction function, Jacobian jacobian, Labels labels, double[] importance) {
    SampleTable table = function.table();
    int[] columns = searched(table, importance);
    boolean enough =
        jacobian.bySample().size() >= Math.max(FEWEST_SAMPLES, SAMPLES_PER_COLUMN * columns.length)
            && table.rows() > table.width();
    if (columns.length < 2 || !enough || Matrices.energy(jacobian.gram()) == 0)
      return Found.NOTHING;
    return new FormulaSearch(function, jacobian, labels, importance).search();
  }

  private Found search() {
    Optional<Formula> leading = Optional.empty();
    for (int count = 1; count <= Math.min(MOST_VARIABLES, columns.length - 1); count++) {
      Candidate best = best(count).orElse(null);
      if (best == null) continue;
      Formula formula = best.formula();
      if (count == 1 && isSound(best, LEADING)) leading = Optional.of(formula);
      double weaker = subspace.outside(best.choice(), count + 1);
      double strongest = subspace.outside(best.choice(), count) - weaker;
      if (formula.rSquared() < FormulaTest.ENOUGH || strongest > NOISE + NOISE_MULTIPLE * weaker)
        continue;
      boolean close = count == 1 || formula.rSquared() >= SEVERAL;
      if (close && isSound(best, FormulaTest.ENOUGH))
        return new Found(Optional.of(formula), Optional.empty());
      // More variables could only describe the noise.
      break;
    }
    return new Found(Optional.empty(), leading);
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
    if (candidate.formula().rSquared() < least || subspace.rank(used) <= basis.numRows)
      return false;
    if (candidate.formula().variables().stream().anyMatch(this::isNegligible)) return false;
    for (DMatrixRMaj half : subspace.halfSpans(candidate.choice(), basis.numRows))
      for (int k = 0; k < basis.numRows; k++) {
        DMatrixRMaj variable = Matrices.rows(basis, k, k + 1);
        if (Matrices.energy(Matrices.timesTranspose(variable, half))
            < AGREEING * AGREEING * Matrices.energy(variable)) return false;
      }
    return test.holdsOnBothHalves(candidate.formula(), least);
  }

  /** Such a variable describes the network's errors. */
  private boolean isNegligible(Variable variable) {
    return variable.terms().keySet().stream()
        .allMatch(name -> importance[labels.inputs().indexOf(name)] < IgnoredColumns.NEGLIGIBLE);
  }

  private Optional<Candidate> best(int count) {
    List<Candidate> sparse = new ArrayList<>();
    List<Candidate> byOutput = new ArrayList<>();
    Set<String> tried = new HashSet<>();
    for (int[] choice : subspace.choices(count)) {
      if (!tried.add(Arrays.toString(choice))) continue;
      DMatrixRMaj span = subspace.span(choice, count);
      for (double faint : FAINT) {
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
    double kept = sparsest.map(each -> each.formula().rSquared()).orElse(SEVERAL);
    // Where each output has a variable of its own, the sparsest basis would only mix them.
    return byOutput.stream()
        .filter(each -> each.formula().rSquared() >= kept - PRICE)
        .max(byMerit)
        .or(() -> sparsest)
        .map(this::rounded);
  }

  private Optional<Candidate> candidate(DMatrixRMaj basis, int[] choice) {
    if (!isPrintable(basis, choice)) return Optional.empty();
    return Optional.of(
        new Candidate(
            measure(variables(basis, choice, TOLERANCES[TOLERANCES.length - 1])), choice, basis));
  }

  /** Gives each variable in turn the boldest rounding that costs next to nothing. */
  private Candidate rounded(Candidate exact) {
    Formula best = exact.formula();
    for (int k = 0; k < exact.basis().numRows; k++) {
      for (double tolerance : TOLERANCES) {
        List<Variable> simpler = new ArrayList<>(best.variables());
        simpler.set(k, variables(exact.basis(), exact.choice(), tolerance).get(k));
        if (measure(simpler).rSquared() < best.rSquared() - PRICE) continue;
        best = measure(simpler);
        break;
      }
    }
    return new Candidate(best, exact.choice(), exact.basis());
  }

  private Formula measure(List<Variable> variables) {
    return measured.computeIfAbsent(variables, test::measure);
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
                named.put(labels.inputs().get(columns[terms[t]]), coefficients[t]);
              return new Variable(
                  terms.length > 1 && subspace.isLogarithm(choice[terms[0]])
                      ? Variable.Kind.PRODUCT
                      : Variable.Kind.SUM,
                  named);
            })
        .toList();
  }
}
