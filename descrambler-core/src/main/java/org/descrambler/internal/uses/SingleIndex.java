package org.descrambler.internal.uses;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.ejml.data.DMatrixRMaj;

/**
 * Finds whether a model of many inputs, such as a spectrum's, depends on them through one weighted
 * sum.
 */
final class SingleIndex {
  private static final int ROUNDS = 20;
  private static final int MOST_INPUTS = 2048;

  private SingleIndex() {}

  /**
   * The leading eigenvector of G C, by power iteration. With few samples beside the inputs, a sum
   * could fit anything.
   */
  static Optional<Formula> of(ModelFunction function, Jacobian jacobian, Labels labels) {
    SampleTable table = function.table();
    if (table.rows() < 2 * table.width() || table.width() > MOST_INPUTS) return Optional.empty();
    double[] means = Vectors.of(table.width(), j -> Vectors.mean(table.column(j)));
    DMatrixRMaj centred =
        Matrices.of(
            table.rows(), table.width(), (i, j) -> table.values().unsafe_get(i, j) - means[j]);
    double[] weights =
        jacobian
            .basis()
            .slopes(new SplittableRandom(0).doubles(jacobian.basis().size(), -1, 1).toArray());
    for (int round = 0; round < ROUNDS; round++) {
      double[] change =
          Matrices.transposeTimes(centred, Matrices.times(centred, Matrices.column(weights))).data;
      double[] next =
          jacobian
              .basis()
              .slopes(
                  Matrices.times(
                          jacobian.gram(), Matrices.column(jacobian.basis().components(change)))
                      .data);
      double[] varying = Vectors.of(next.length, j -> table.deviations()[j] > 0 ? next[j] : 0);
      double largest = varying[Matrices.largest(Vectors.map(varying, Math::abs))];
      if (largest == 0) return Optional.empty();
      weights = Vectors.map(varying, weight -> weight / largest);
    }

    Map<String, Double> terms = new LinkedHashMap<>();
    for (int j = 0; j < weights.length; j++) {
      if (weights[j] != 0)
        terms.put(
            labels.inputs().get(j),
            new BigDecimal(weights[j]).round(new MathContext(3)).doubleValue());
    }
    FormulaTest test = new FormulaTest(function, labels);
    return Optional.of(test.measure(List.of(new Variable(Variable.Kind.SUM, terms))))
        .filter(
            formula ->
                formula.combines()
                    && formula.rSquared() >= FormulaTest.ENOUGH
                    && test.holdsOnBothHalves(formula, FormulaTest.ENOUGH));
  }
}
