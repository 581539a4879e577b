package org.descrambler.internal.solve;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.criteria.Response;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Objective;
import org.descrambler.spi.Side;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;

/**
 * The closed form of the response criterion. With the mean sensitivities A = U Σ Vᵀ, P = U max(Σ,
 * σ₁/κ) Vᵀ. So P repeats A as far as a condition number of κ allows. The rotation U Vᵀ, with its
 * free directions, is that of match with A in the place of M.
 */
final class ResponseSolver {
  /** Keeps the condition number from passing κ by rounding. */
  private static final double MARGIN = 1e-9;

  /** A row, or all rows together, with a lower cosine would mislead. */
  private static final double ROW_COSINE = 0.95;

  private static final double WHOLE_COSINE = 0.99;
  private static final int MOST_NAMED = 10;

  private ResponseSolver() {}

  /** Takes a problem that has A for its cross-moment. */
  static Solution solve(Response criterion, TapProblem problem) {
    DMatrixRMaj rotation = ProcrustesSolver.rotate(problem).p();
    LinearAlgebra.Svd svd = Backends.algebra().svd(problem.unpadded());
    double largest = svd.values()[0];
    double floor = largest > 0 ? largest * (1 + MARGIN) / criterion.condition() : 1;
    // P = floor · U Vᵀ + U max(Σ − floor, 0) Vᵀ.
    DMatrixRMaj excess =
        Matrices.times(
            svd.u(),
            Matrices.of(
                svd.values().length,
                problem.width(),
                (i, j) -> Math.max(0, svd.values()[i] - floor) * svd.vt().unsafe_get(i, j)));
    DMatrixRMaj p =
        Matrices.combine(
            floor, rotation, 1, Matrices.resized(excess, problem.width(), problem.width()));
    Objective cosine = criterion.objective(problem);
    return new Solution(
        p,
        cosine.evaluate(Matrices.identity(problem.width())).value(),
        cosine.evaluate(p).value(),
        OptionalDouble.empty(),
        new Solution.Search("exact", 0, StopReason.EXACT));
  }

  /**
   * Says where the weights that give the descrambled signal are not the sensitivities. Those are P
   * W at a pre tap, and P itself at a post tap.
   */
  static Optional<String> shortfall(Tap tap, TapProblem problem, DMatrixRMaj p, Axis rows) {
    UnaryOperator<DMatrixRMaj> onInputs =
        slopes -> tap.side() == Side.PRE ? Matrices.times(slopes, problem.weights()) : slopes;
    DMatrixRMaj wanted = onInputs.apply(problem.unpadded());
    DMatrixRMaj reached = onInputs.apply(Matrices.rows(p, 0, wanted.numRows));
    if (Matrices.energy(wanted) == 0)
      return Optional.of(
          "The output does not respond to %s, so its weights show nothing. Choose another layer, or another output."
              .formatted(tap));
    double cosine = Vectors.cosine(wanted.data, reached.data);
    if (cosine < WHOLE_COSINE)
      return Optional.of(
          String.format(
              Locale.ROOT,
              "The weights at %s have a cosine of only %.2f with the model's sensitivities. For those themselves, see response.npy, which explain writes.",
              tap,
              cosine));
    // The far ends of an ordered axis have small sensitivities by nature.
    List<String> astray =
        IntStream.range(0, rows.kind() == Axis.Kind.LABELS ? wanted.numRows : 0)
            .filter(
                i -> Vectors.cosine(Matrices.row(wanted, i), Matrices.row(reached, i)) < ROW_COSINE)
            .limit(MOST_NAMED)
            .mapToObj(rows::label)
            .toList();
    if (astray.isEmpty()) return Optional.empty();
    return Optional.of(
        "At %s, these rows are not the model's sensitivities, which are too small beside the others for an invertible P: %s."
            .formatted(tap, String.join(", ", astray)));
  }
}
