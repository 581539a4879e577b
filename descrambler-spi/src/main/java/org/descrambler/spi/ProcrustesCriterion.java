package org.descrambler.spi;

import java.util.Optional;
import org.ejml.data.DMatrixRMaj;

/**
 * The correlation between the descrambled signal and a {@link #reference}: tr(P Mᵀ) / √(mean‖s‖²
 * mean‖t‖²), both centred. It is an orthogonal Procrustes problem, which the exact solver and the
 * permutation group handle.
 */
public interface ProcrustesCriterion extends Criterion {
  /** The factor that turns tr(P Mᵀ) into a correlation; 0 for a dead layer. */
  static double scale(TapData data) {
    DMatrixRMaj covariance = data.covariance();
    double trace = 0;
    for (int i = 0; i < covariance.numRows; i++) trace += covariance.get(i, i);
    double product = trace * data.referenceVariance();
    return product > 0 ? 1 / Math.sqrt(product) : 0;
  }

  /** Never empty. */
  @Override
  Optional<Reference> reference();

  @Override
  default Goal goal() {
    return Goal.MAXIMISE;
  }

  @Override
  default Needs needs() {
    return Needs.MOMENTS;
  }

  @Override
  default boolean scaleFree() {
    return true;
  }

  @Override
  default boolean matchesNeurons() {
    return true;
  }

  @Override
  default Objective objective(TapData data) {
    DMatrixRMaj slope = data.crossMoment().copy();
    double scale = scale(data);
    for (int i = 0; i < slope.data.length; i++) slope.data[i] *= scale;
    return p -> {
      double value = 0;
      for (int i = 0; i < slope.data.length; i++) value += p.data[i] * slope.data[i];
      return new Objective.Evaluation(value, slope.copy());
    };
  }
}
