package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Halves;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/**
 * Tests variables as they are printed: regresses the inputs on them, and runs the model on that
 * estimate alone.
 */
public final class FormulaTest {

  private final Perturbations model;
  private final List<String> names;
  private final int[] samples;
  private final double[] typical;

  public FormulaTest(Perturbations model) {
    typical = model.table().typical();
    this.model = model;
    names = model.table().names();
    samples = model.samples(model.affordable(8));
  }

  public Formula measure(List<Variable> variables) {
    DMatrixRMaj values = values(variables);
    List<Integer> columns =
        variables.stream()
            .flatMap(variable -> variable.terms().keySet().stream())
            .map(names::indexOf)
            .distinct()
            .sorted()
            .toList();
    DMatrixRMaj outputs = run(variables, values, samples);
    return new Formula(
        variables,
        model.fidelity(samples, outputs),
        Vectors.quantile(model.moves(samples, outputs), 0.5),
        values,
        columns);
  }

  /** What the worse half of the samples keeps, where each has a regression of its own. */
  public double ofWorseHalf(Formula formula) {
    return IntStream.range(0, 2)
        .mapToObj(
            half ->
                Arrays.stream(Halves.places(samples.length, half)).map(i -> samples[i]).toArray())
        .mapToDouble(half -> model.fidelity(half, run(formula.variables(), formula.values(), half)))
        .min()
        .orElseThrow();
  }

  /** The R² that each output keeps on some variables alone. */
  public double[] byOutput(List<Variable> variables) {
    return model.kept(samples, run(variables, values(variables), samples)).stream()
        .mapToDouble(RSquared::value)
        .toArray();
  }

  private DMatrixRMaj values(List<Variable> variables) {
    Table table = model.table();
    DMatrixRMaj values = new DMatrixRMaj(variables.size(), table.rows());
    for (int k = 0; k < values.numRows; k++) {
      boolean product = variables.get(k).kind() == Variable.Kind.PRODUCT;
      for (Map.Entry<String, Double> term : variables.get(k).terms().entrySet()) {
        double[] column = table.values(names.indexOf(term.getKey()));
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
  private DMatrixRMaj run(List<Variable> variables, DMatrixRMaj values, int[] some) {
    Table table = model.table();
    boolean[] logarithmic = new boolean[table.width()];
    variables.stream()
        .filter(variable -> variable.kind() == Variable.Kind.PRODUCT)
        .flatMap(variable -> variable.terms().keySet().stream())
        .forEach(name -> logarithmic[names.indexOf(name)] = true);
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
              only != null && logarithmic[names.indexOf(only)] ? Vectors.map(own, Math::log) : own);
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

    return model.run(
        some,
        (copy, row) ->
            Arrays.setAll(
                row,
                j -> {
                  if (!model.hasSlope(j)) return typical[j];
                  return logarithmic[j]
                      ? Math.exp(estimate.unsafe_get(copy, j))
                      : estimate.unsafe_get(copy, j);
                }));
  }
}
