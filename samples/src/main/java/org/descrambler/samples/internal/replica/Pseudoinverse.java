package org.descrambler.samples.internal.replica;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/**
 * The regularised pseudoinverse of (S.15), with λ at the corner of the L-curve. Rows are samples.
 */
record Pseudoinverse(INDArray map, double lambda) {
  private static final int STEPS = 120;

  static Pseudoinverse fit(INDArray traces, INDArray distributions) {
    DMatrixRMaj gram = new DMatrixRMaj(traces.transpose().mmul(traces).toDoubleMatrix());
    int n = gram.numRows;
    var eigen = DecompositionFactory_DDRM.eig(n, true, true);
    if (!eigen.decompose(gram))
      throw new ArithmeticException("The traces' Gram matrix did not decompose");
    double[] values =
        IntStream.range(0, n).mapToDouble(i -> Math.max(0, eigen.getEigenvalue(i).real)).toArray();
    INDArray vectors =
        Nd4j.createFromArray(
            IntStream.range(0, n)
                .mapToObj(i -> requireNonNull(eigen.getEigenVector(i)).data)
                .toArray(double[][]::new));
    INDArray projected = vectors.mmul(traces.transpose().mmul(distributions));
    double lambda =
        corner(
            values,
            projected.mul(projected).sum(1).toDoubleVector(),
            Math.pow(distributions.norm2Number().doubleValue(), 2));
    INDArray damped =
        projected.divColumnVector(Nd4j.createFromArray(values).addi(lambda).reshape(n, 1));
    return new Pseudoinverse(vectors.transpose().mmul(damped), lambda);
  }

  /** The λ at which log ‖T‖ against log ‖TF − P‖ bends most; both follow from the eigenvalues. */
  private static double corner(double[] values, double[] energies, double total) {
    double largest = Arrays.stream(values).max().orElseThrow();
    double[] lambdas =
        IntStream.range(0, STEPS)
            .mapToDouble(i -> largest * Math.pow(10, -12.0 * i / STEPS))
            .toArray();
    double[] x = new double[STEPS];
    double[] y = new double[STEPS];
    for (int step = 0; step < STEPS; step++) {
      double l = lambdas[step];
      IntToDoubleFunction fitted =
          i -> energies[i] * (values[i] + 2 * l) / Math.pow(values[i] + l, 2);
      IntToDoubleFunction norm = i -> energies[i] / Math.pow(values[i] + l, 2);
      x[step] = Math.log(total - IntStream.range(0, values.length).mapToDouble(fitted).sum());
      y[step] = Math.log(IntStream.range(0, values.length).mapToDouble(norm).sum());
    }
    IntToDoubleFunction curvature =
        i -> {
          double dx = (x[i + 1] - x[i - 1]) / 2;
          double dy = (y[i + 1] - y[i - 1]) / 2;
          return (dy * (x[i + 1] - 2 * x[i] + x[i - 1]) - dx * (y[i + 1] - 2 * y[i] + y[i - 1]))
              / Math.pow(dx * dx + dy * dy, 1.5);
        };
    return lambdas[
        IntStream.range(1, STEPS - 1)
            .boxed()
            .max(Comparator.comparingDouble(curvature::applyAsDouble))
            .orElseThrow()];
  }
}
