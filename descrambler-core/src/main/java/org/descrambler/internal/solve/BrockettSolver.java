package org.descrambler.internal.solve;

import java.util.stream.IntStream;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Smoothness;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;

/**
 * The exact solver for η(P) = tr(A P C Pᵀ). Its optimum sends the eigenvectors of C, by falling
 * eigenvalue, to those of A, from best to worst: P = TᵀU, with the value Σ aᵢ λᵢ.
 */
public final class BrockettSolver {
  /** Below this width, BLAS multiplies by the basis sooner than the JVM compiles an FFT. */
  private static final int FFT_WIDTH = 1024;

  private final QuadraticCriterion criterion;
  private final double[] costs;
  private final Basis basis;

  public BrockettSolver(QuadraticCriterion criterion, int width) {
    this(criterion, width, width >= FFT_WIDTH);
  }

  BrockettSolver(QuadraticCriterion criterion, int width, boolean byFft) {
    this.criterion = criterion;
    if (byFft && criterion instanceof Smoothness smoothness && smoothness.hasFourierBasis(width)) {
      costs = smoothness.costs(width);
      basis = new FourierBasis(width);
      return;
    }
    QuadraticCriterion.Operator operator = criterion.operator(width);
    int[] order =
        criterion.goal() == Criterion.Goal.MINIMISE
            ? Matrices.risingOrder(operator.values())
            : Matrices.fallingOrder(operator.values());
    costs = Matrices.pick(operator.values(), order);
    basis =
        new StoredBasis(
            IntStream.range(0, width).allMatch(i -> order[i] == i)
                ? operator.basis()
                : Matrices.rows(operator.basis(), order));
  }

  /** The objective when component i has the given energy. */
  public double value(double[] energies) {
    return Matrices.dot(energies, costs);
  }

  public double optimum(TapProblem problem) {
    return value(problem.reduced().spectrum(criterion.centred()).values());
  }

  public Solution solve(TapProblem problem) {
    Eigenbasis spectrum = problem.reduced().spectrum(criterion.centred());
    Basis.Placement best = basis.place(problem, spectrum.vectors());
    double before = value(spectrum.energies(basis.overlaps(best.components())));
    return Solution.exact("exact", best.p(), before, optimum(problem));
  }

  /**
   * P W at the optimum, without forming P. Unless the problem reduces, its weakest component may
   * have either sign.
   */
  public DMatrixRMaj descrambledWeights(TapProblem whole) {
    TapProblem problem = whole.reduced();
    DMatrixRMaj leading = problem.spectrum(criterion.centred()).leading();
    return basis.combining(Matrices.times(leading, problem.weights()));
  }

  /** The optimum of one half, its value on the other, and how their components agree. */
  Validation validate(TapProblem first, TapProblem second) {
    Eigenbasis other = second.reduced().spectrum(criterion.centred());
    DMatrixRMaj ours = first.reduced().spectrum(criterion.centred()).leading();
    DMatrixRMaj overlaps = Matrices.timesTranspose(ours, other.leading());
    // Where neither half has any signal, the weights order the components: that is not stability.
    double[] stability =
        IntStream.range(0, overlaps.numRows)
            .filter(i -> other.values()[i] > 1e-13 * other.values()[0])
            .mapToDouble(i -> Math.abs(overlaps.get(i, i)))
            .toArray();
    return new Validation(optimum(first), value(other.energies(overlaps)), stability);
  }
}
