package org.descrambler.internal.solve;

import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Once;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;

/**
 * The exact solver for η(P) = tr(A P C Pᵀ). Its optimum sends the eigenvectors of C, by falling
 * eigenvalue, to those of A, from best to worst: P = TᵀU, with the value Σ aᵢ λᵢ.
 */
public final class Brockett {
  private final QuadraticCriterion criterion;
  private final double[] costs;
  private final DMatrixRMaj basis;
  private final Supplier<Integer> basisSign;

  public Brockett(QuadraticCriterion criterion, int width) {
    this.criterion = criterion;
    QuadraticCriterion.Operator operator = criterion.operator(width);
    int[] order =
        criterion.goal() == Criterion.Goal.MINIMISE
            ? Matrices.risingOrder(operator.values())
            : Matrices.fallingOrder(operator.values());
    costs = Matrices.pick(operator.values(), order);
    basis =
        IntStream.range(0, width).allMatch(i -> order[i] == i)
            ? operator.basis()
            : Matrices.rows(operator.basis(), order);
    basisSign = new Once<>(() -> Backends.algebra().determinantSign(basis));
  }

  /** The objective when component i has the given energy. */
  public double value(double[] energies) {
    return Matrices.dot(energies, costs);
  }

  public double optimum(Problem problem) {
    return value(problem.reduced().spectrum(criterion.centred()).values());
  }

  public Solution solve(Problem problem) {
    LinearAlgebra algebra = problem.algebra();
    Spectrum spectrum = problem.reduced().spectrum(criterion.centred());
    DMatrixRMaj u = spectrum.vectors();
    // Tᵀ diag(U, I), where U has a vector for each neuron of the reduced problem.
    DMatrixRMaj turned = basis.copy();
    // The weakest component absorbs the determinant.
    if (basisSign.get() != problem.determinantSign(u))
      Matrices.negateRow(turned, basis.numRows - 1);
    Matrices.setRows(
        turned, 0, algebra.multiply(u, true, Matrices.rows(turned, 0, u.numRows), false));
    DMatrixRMaj p = problem.expanded(Matrices.transpose(turned));
    double before =
        value(spectrum.energies(algebra.multiply(basis, false, problem.expanded(u), true)));
    return Solution.exact("exact", p, before, optimum(problem));
  }

  /** P W at the optimum, without forming P. Its weakest component may have either sign. */
  public DMatrixRMaj descrambledWeights(Problem whole) {
    Problem problem = whole.reduced();
    DMatrixRMaj leading = problem.spectrum(criterion.centred()).leading();
    return problem
        .algebra()
        .multiply(
            Matrices.rows(basis, 0, leading.numRows),
            true,
            problem.algebra().multiply(leading, problem.weights()),
            false);
  }

  /** The optimum of one half, its value on the other, and how their components agree. */
  Validation validate(Problem first, Problem second) {
    Spectrum other = second.reduced().spectrum(criterion.centred());
    DMatrixRMaj ours = first.reduced().spectrum(criterion.centred()).leading();
    DMatrixRMaj overlaps = first.algebra().multiply(ours, false, other.leading(), true);
    // Where neither half has any signal, the weights order the components: that is not stability.
    double[] stability =
        IntStream.range(0, overlaps.numRows)
            .filter(i -> other.values()[i] > 1e-13 * other.values()[0])
            .mapToDouble(i -> Math.abs(overlaps.get(i, i)))
            .toArray();
    return new Validation(optimum(first), value(other.energies(overlaps)), stability);
  }
}
