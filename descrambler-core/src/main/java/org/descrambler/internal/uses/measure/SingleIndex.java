package org.descrambler.internal.uses.measure;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/** The one weighted sum of many inputs, such as a spectrum's, to which a model responds most. */
public final class SingleIndex {
  private static final int ROUNDS = 20;

  private SingleIndex() {}

  /** The leading eigenvector of G C, by power iteration. */
  public static Optional<Variable> of(Perturbations model, Jacobian jacobian) {
    Table table = model.table();
    double[] means = Vectors.of(table.width(), j -> Vectors.mean(table.values(j)));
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
            table.column(j).name(),
            new BigDecimal(weights[j]).round(new MathContext(3)).doubleValue());
    }
    return Optional.of(new Variable(Variable.Kind.SUM, terms));
  }
}
