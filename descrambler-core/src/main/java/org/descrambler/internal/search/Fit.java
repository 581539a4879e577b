package org.descrambler.internal.search;

import java.util.Optional;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Sum;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;

/**
 * Fits an expression's constants by Levenberg–Marquardt. A search makes tens of thousands of small
 * fits and gives most of them up after a few steps, so the steps are taken here, five times as fast
 * as by a library's optimiser, on the normal equations, and EJML solves those.
 */
final class Fit {
  private static final double FIRST_DAMPING = 1e-3;
  private static final double LEAST_DAMPING = 1e-9;
  private static final int TRIES_OF_A_STEP = 5;
  private static final double LEAST_ROBUST_SHARE = 0.25;

  /** A fit is given up if so many more steps like its last would not bring it under its bar. */
  private static final int STEPS_FORESEEN = 8;

  private static final int STEPS_GRANTED = 3;

  /**
   * When to stop.
   *
   * @param gain the share of the error that a step must remove to be followed by another
   * @param bar the error above which the result is of no use
   */
  record Limits(int steps, double gain, double bar) {
    static final Limits THOROUGH = new Limits(40, 1e-4, Double.POSITIVE_INFINITY);
  }

  private final Dataset data;
  private final Tape tape;
  private final int count;
  private final double[][] slopes;
  private final double[] residuals;

  /** JᵀJ with a unit diagonal, Jᵀr on the same scale, and the norms of J's columns. */
  private final DMatrixRMaj normal;

  private final double[] gradient;
  private final double[] norms;
  private final DMatrixRMaj factor;
  private final CholeskyDecompositionInner_DDRM cholesky =
      new CholeskyDecompositionInner_DDRM(true);
  private double[] parameters;
  private double error;
  private long work;

  Fit(Sum expression, Dataset data) {
    this.data = data;
    tape = new Tape(expression, data);
    parameters = tape.start();
    count = parameters.length;
    slopes = new double[count][data.size()];
    residuals = new double[data.size()];
    normal = new DMatrixRMaj(count, count);
    factor = new DMatrixRMaj(count, count);
    gradient = new double[count];
    norms = new double[count];
    error = errorAt(parameters);
  }

  /** The mean square of the weighted residuals; infinite if a value is not finite. */
  double error() {
    return error;
  }

  /**
   * The same from the mean absolute residual, which a few rows cannot dominate; but never far less.
   */
  double robustError() {
    double sum = 0;
    for (double residual : residuals) sum += Math.abs(residual);
    return Math.max(LEAST_ROBUST_SHARE * error, Math.PI / 2 * Math.pow(sum / residuals.length, 2));
  }

  /** About how many multiplications it has taken. */
  long work() {
    return work * data.size();
  }

  Tape tape() {
    return tape;
  }

  double[] parameters() {
    return parameters.clone();
  }

  Sum expression() {
    return tape.expression(parameters, new boolean[count]);
  }

  /** Solves for the outermost coefficients alone, which a change of form leaves far off. */
  Fit rescale() {
    if (!Double.isFinite(error) || count == 0) return this;
    linearise(true);
    if (!step(LEAST_DAMPING)) errorAt(parameters);
    return this;
  }

  Fit descend(Limits limits) {
    double damping = FIRST_DAMPING;
    for (int done = 1; done <= limits.steps() && Double.isFinite(error) && count > 0; done++) {
      double before = error;
      linearise(false);
      for (int tries = 1; !step(damping); tries++) {
        damping *= 12;
        if (tries < TRIES_OF_A_STEP) continue;
        errorAt(parameters);
        return this;
      }
      damping = Math.max(LEAST_DAMPING, damping / 8);
      double ratio = error / before;
      if (done > 1 && 1 - ratio < limits.gain()) break;
      if (done >= STEPS_GRANTED && error * Math.pow(ratio, STEPS_FORESEEN) > limits.bar()) break;
    }
    return this;
  }

  /** The inverse of JᵀJ per row: moving parameter a by d adds d² / (that)ₐₐ to the error. */
  Optional<DMatrixRMaj> inverseHessian() {
    if (!Double.isFinite(error) || count == 0) return Optional.empty();
    linearise(false);
    DMatrixRMaj inverse = damped(LEAST_DAMPING).copy();
    if (!CommonOps_DDRM.invertSPD(factor, inverse)) return Optional.empty();
    for (int a = 0; a < count; a++)
      for (int b = 0; b < count; b++)
        inverse.data[a * count + b] *= data.size() / (norms[a] * norms[b]);
    return Optional.of(inverse);
  }

  private double errorAt(double[] trial) {
    work += tape.work();
    double[] values = tape.values(trial);
    for (int i = 0; i < values.length; i++)
      residuals[i] = (data.target[i] - values[i]) * data.weights[i];
    double mean = Vectors.unrolledDot(residuals, residuals) / residuals.length;
    return Double.isFinite(mean) ? mean : Double.POSITIVE_INFINITY;
  }

  /** A parameter without effect, or one that is to stay, gets an empty row. */
  private void linearise(boolean onlyLinear) {
    work += tape.work();
    tape.jacobian(parameters, slopes);
    boolean[] moves = new boolean[count];
    normal.zero();
    for (int a = 0; a < count; a++) {
      boolean wanted = !onlyLinear || tape.slots().get(a).linear();
      double norm = wanted ? Math.sqrt(Vectors.unrolledDot(slopes[a], slopes[a])) : 0;
      moves[a] = norm > 0 && Double.isFinite(norm);
      norms[a] = moves[a] ? norm : 1;
      gradient[a] = moves[a] ? Vectors.unrolledDot(slopes[a], residuals) / norm : 0;
      normal.unsafe_set(a, a, moves[a] ? 1 : 0);
      for (int b = 0; b < a && moves[a]; b++) {
        double cosine =
            moves[b] ? Vectors.unrolledDot(slopes[a], slopes[b]) / (norm * norms[b]) : 0;
        normal.unsafe_set(a, b, cosine);
        normal.unsafe_set(b, a, cosine);
        work++;
      }
    }
  }

  private DMatrixRMaj damped(double damping) {
    factor.setTo(normal);
    for (int a = 0; a < count; a++) factor.data[a * count + a] += damping;
    return factor;
  }

  /** Takes a damped Gauss–Newton step, if that lowers the error. */
  private boolean step(double damping) {
    if (!cholesky.decompose(damped(damping))) return false;
    double[] trial = gradient.clone();
    TriangularSolver_DDRM.solveL(factor.data, trial, count);
    TriangularSolver_DDRM.solveTranL(factor.data, trial, count);
    for (int a = 0; a < count; a++) trial[a] = parameters[a] + trial[a] / norms[a];
    double reached = errorAt(trial);
    if (reached >= error) return false;
    parameters = trial;
    error = reached;
    return true;
  }
}
