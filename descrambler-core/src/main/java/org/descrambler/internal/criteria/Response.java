package org.descrambler.internal.criteria;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Objective;
import org.descrambler.spi.Reference;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;

/**
 * The first rows of P are the model's mean sensitivities to the neurons, so that those of P W are
 * its sensitivities to the layer's inputs.
 */
public final class Response extends ConfigurableCriterion {
  /** Beyond this condition number, rounding in float32 comes near the tolerance of an export. */
  public static final int MOST_CONDITION = 100;

  private static final About ABOUT =
      new About(
          "response",
          Goal.MAXIMISE,
          "the weights become the model's sensitivities, by a P that is no rotation; options output=NAME, condition=1..100",
          Response::new,
          new Setting("output", "(?s).+", "the name of an output or a dense layer"),
          new Setting("condition", "100|[1-9]\\d?", "a whole number from 1 to " + MOST_CONDITION));

  public Response(Map<String, String> options) {
    super(ABOUT, options);
  }

  /** The largest condition number that P may have. */
  public int condition() {
    return count("condition", MOST_CONDITION);
  }

  @Override
  public Optional<Reference> reference() {
    return Optional.of(new Reference(Reference.Kind.OUTPUT, options().get("output")));
  }

  @Override
  public Needs needs() {
    return Needs.MOMENTS;
  }

  @Override
  public boolean matchesNeurons() {
    return true;
  }

  @Override
  public boolean scaleFree() {
    return true;
  }

  /** Each tap runs the model many times, on all threads. */
  @Override
  public boolean concurrent() {
    return false;
  }

  /**
   * The cosine between the sensitivities A, which stand in the cross-moment's place, and the same
   * rows of P.
   */
  @Override
  public Objective objective(TapData data) {
    DMatrixRMaj a = data.crossMoment();
    double[] counts =
        Vectors.of(
            a.numRows,
            i -> Arrays.stream(Matrices.row(a, i)).anyMatch(entry -> entry != 0) ? 1 : 0);
    return p -> {
      DMatrixRMaj rows =
          Matrices.of(p.numRows, p.numCols, (i, j) -> counts[i] * p.unsafe_get(i, j));
      double lengths = Math.sqrt(Matrices.energy(a) * Matrices.energy(rows));
      if (lengths == 0) return new Objective.Evaluation(0, new DMatrixRMaj(p.numRows, p.numCols));
      double cosine = Matrices.dot(a.data, rows.data) / lengths;
      return new Objective.Evaluation(
          cosine, Matrices.combine(1 / lengths, a, -cosine / Matrices.energy(rows), rows));
    };
  }
}
