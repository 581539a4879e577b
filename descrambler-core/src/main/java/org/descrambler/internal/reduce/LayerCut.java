package org.descrambler.internal.reduce;

import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.ShiftEffects;
import org.descrambler.internal.evaluate.Substitution;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A layer that may be factored: what the output responds to in its signal, its factors, and what
 * each rank of them loses.
 */
record LayerCut(
    DenseLayer layer, LayerFactors.Sensitivity sensitivity, LayerFactors factors, LossCurve curve) {
  /** A smaller loss is rounding. */
  private static final double NO_LOSS = 1e-9;

  /** The model's outputs for some samples of the first fold, and of the others. */
  record Baselines(Baseline firstFold, Baseline otherFolds) {}

  /**
   * Empty if the compared outputs do not depend on the layer. It may serve another output, and
   * stays whole. Directions fit their own samples better than others, and the more so the more they
   * are. So the curve is that of the first fold, under the directions of the rest.
   *
   * @param ranked how many components to rank by what the output responds to
   */
  static Optional<LayerCut> measure(
      Job job, DenseLayer layer, SampleSplit split, Baselines baselines, int ranked) {
    LayerPca pca = split.pca(layer, null);
    LayerFactors.Sensitivity sensitivity;
    try (Substitution alone = new Substitution(job, List.of(layer), baselines.otherFolds())) {
      Trials.Change removed =
          new Trials.Change(
              new DMatrixRMaj(layer.outputs(), layer.inputs()), new double[layer.outputs()]);
      if (alone.run(List.of(removed)).worst() < NO_LOSS) return Optional.empty();
      sensitivity = sensitivity(alone, layer, pca, Math.min(ranked, pca.varying()));
    }
    try (Substitution alone = new Substitution(job, List.of(layer), baselines.firstFold())) {
      LayerFactors unseen =
          new LayerFactors(layer, split.pca(layer, split.folds().get(0)), sensitivity);
      IntFunction<double[]> scores = rank -> alone.scores(List.of(unseen.change(rank)));
      double[] whole = scores.apply(Integer.MAX_VALUE);
      LossCurve curve = new LossCurve(layer, rank -> meanSquare(whole, scores.apply(rank)));
      return Optional.of(
          new LayerCut(layer, sensitivity, new LayerFactors(layer, pca, sensitivity), curve));
    }
  }

  /** Along the first so many components. */
  private static LayerFactors.Sensitivity sensitivity(
      Substitution alone, DenseLayer layer, LayerPca pca, int count) {
    DMatrixRMaj along = Matrices.rows(pca.components(), 0, count);
    if (count < 2) return new LayerFactors.Sensitivity(along, new DMatrixRMaj(count, count));
    DMatrixRMaj weights = layer.weights();
    DMatrixRMaj slopes =
        ShiftEffects.of(
            shift -> alone.scores(List.of(new Trials.Change(weights, shift))),
            pca.scaled(count, 1));
    CommonOps_DDRM.divideRows(pca.deviations(), slopes);
    return new LayerFactors.Sensitivity(along, Matrices.timesTranspose(slopes, slopes));
  }

  private static double meanSquare(double[] expected, double[] actual) {
    if (actual.length != expected.length || !Matrices.finite(actual))
      return Double.POSITIVE_INFINITY;
    double[] errors = Matrices.combine(1, actual, -1, expected);
    return Matrices.dot(errors, errors) / errors.length;
  }
}
