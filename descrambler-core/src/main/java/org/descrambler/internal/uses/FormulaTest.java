package org.descrambler.internal.uses;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * Tests variables as they are printed: regresses the inputs on them, and runs the model on that
 * estimate alone.
 */
final class FormulaTest {
  /** What variables must keep, on all samples and on each half. */
  static final double ENOUGH = 0.98;

  private final ModelFunction function;
  private final Labels labels;
  private final int[] samples;

  FormulaTest(ModelFunction function, Labels labels) {
    this.function = function;
    this.labels = labels;
    samples = function.samples(function.affordable(8));
  }

  Formula measure(List<Variable> variables) {
    DMatrixRMaj values = values(variables);
    List<Integer> columns =
        variables.stream()
            .flatMap(variable -> variable.terms().keySet().stream())
            .map(labels.inputs()::indexOf)
            .distinct()
            .sorted()
            .toList();
    return new Formula(variables, fidelity(variables, values, samples), values, columns);
  }

  /** Whether each half of the samples, with a regression of its own, keeps at least that much. */
  boolean holdsOnBothHalves(Formula formula, double least) {
    return IntStream.range(0, 2)
        .mapToObj(
            half ->
                IntStream.range(0, samples.length)
                    .filter(i -> i % 2 == half)
                    .map(i -> samples[i])
                    .toArray())
        .allMatch(half -> fidelity(formula.variables(), formula.values(), half) >= least);
  }

  private DMatrixRMaj values(List<Variable> variables) {
    SampleTable table = function.table();
    DMatrixRMaj values = new DMatrixRMaj(variables.size(), table.rows());
    for (int k = 0; k < values.numRows; k++) {
      boolean product = variables.get(k).kind() == Variable.Kind.PRODUCT;
      for (Map.Entry<String, Double> term : variables.get(k).terms().entrySet()) {
        double[] column = table.column(labels.inputs().indexOf(term.getKey()));
        for (int i = 0; i < column.length; i++)
          values.add(k, i, term.getValue() * (product ? Math.log(column[i]) : column[i]));
      }
    }
    return values;
  }

  /**
   * The factors of a product are estimated in their logarithms, so that the estimate has the same
   * variables as its sample.
   */
  private double fidelity(List<Variable> variables, DMatrixRMaj values, int[] some) {
    SampleTable table = function.table();
    boolean[] logarithmic = new boolean[table.width()];
    variables.stream()
        .filter(variable -> variable.kind() == Variable.Kind.PRODUCT)
        .flatMap(variable -> variable.terms().keySet().stream())
        .forEach(name -> logarithmic[labels.inputs().indexOf(name)] = true);
    DMatrixRMaj regressors = new DMatrixRMaj(values.numRows + 1, some.length);
    Arrays.fill(regressors.data, 0, some.length, 1 / Math.sqrt(some.length));
    for (int k = 0; k < values.numRows; k++) {
      String only =
          variables.get(k).terms().size() == 1
              ? variables.get(k).terms().keySet().iterator().next()
              : null;
      double[] own = Matrices.pick(Matrices.row(values, k), some);
      double[] scaled =
          Matrices.standardised(
              only != null && logarithmic[labels.inputs().indexOf(only)]
                  ? Vectors.map(own, Math::log)
                  : own);
      System.arraycopy(scaled, 0, regressors.data, (k + 1) * some.length, scaled.length);
    }
    LinearAlgebra.Svd svd = Backends.algebra().svd(regressors);
    DMatrixRMaj span =
        Matrices.rows(
            svd.vt(), 0, (int) Arrays.stream(svd.values()).filter(value -> value > 1e-6).count());
    DMatrixRMaj inputs =
        Matrices.of(
            some.length,
            table.width(),
            (i, j) ->
                logarithmic[j]
                    ? Math.log(table.values().unsafe_get(some[i], j))
                    : table.values().unsafe_get(some[i], j));
    DMatrixRMaj estimate = Matrices.transposeTimes(span, Matrices.times(span, inputs));
    double[] typical = table.typical();
    return function.fidelity(
        some,
        function.run(
            some,
            (copy, row) ->
                Arrays.setAll(
                    row,
                    j -> {
                      if (table.isWhole(j)) return typical[j];
                      return logarithmic[j]
                          ? Math.exp(estimate.unsafe_get(copy, j))
                          : estimate.unsafe_get(copy, j);
                    })));
  }
}
