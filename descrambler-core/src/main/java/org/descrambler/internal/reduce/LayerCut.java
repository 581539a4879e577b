package org.descrambler.internal.reduce;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.evaluate.Ablation;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.statistics.Pca;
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
    int threads = job.settings().threads;
    LayerSignal signal = split.signal(layer, null);
    LayerFactors.Sensitivity sensitivity;
    try (Ablation alone = new Ablation(baselines.otherFolds(), List.of(layer), threads)) {
      Trials.Change removed =
          new Trials.Change(
              new DMatrixRMaj(layer.outputs(), layer.inputs()), new double[layer.outputs()]);
      if (alone.loss(List.of(removed)).worst() < NO_LOSS) return Optional.empty();
      sensitivity = sensitivity(alone, layer, signal.pca(), Math.min(ranked, signal.varying()));
    }
    try (Ablation alone = new Ablation(baselines.firstFold(), List.of(layer), threads)) {
      LayerFactors unseen =
          new LayerFactors(layer, split.signal(layer, split.folds().get(0)), sensitivity);
      IntFunction<double[]> scores =
          alone.scores().<Integer>compose(rank -> List.of(unseen.change(rank)))::apply;
      double[] whole = scores.apply(Integer.MAX_VALUE);
      LossCurve curve = new LossCurve(layer, rank -> meanSquare(whole, scores.apply(rank)));
      return Optional.of(
          new LayerCut(layer, sensitivity, new LayerFactors(layer, signal, sensitivity), curve));
    }
  }

  /** Along the first so many components. */
  private static LayerFactors.Sensitivity sensitivity(
      Ablation alone, DenseLayer layer, Pca pca, int count) {
    DMatrixRMaj along = Matrices.rows(pca.components().get(), 0, count);
    if (count < 2) return new LayerFactors.Sensitivity(along, new DMatrixRMaj(count, count));
    DMatrixRMaj weights = layer.weights();
    Function<List<Trials.Change>, double[]> scores = alone.scores();
    DMatrixRMaj slopes =
        Ablation.slopes(
            shift -> scores.apply(List.of(new Trials.Change(weights, shift))),
            pca.scaled(count, 1));
    CommonOps_DDRM.divideRows(pca.deviations(), slopes);
    return new LayerFactors.Sensitivity(along, Matrices.timesTranspose(slopes, slopes));
  }

  private static double meanSquare(double[] expected, double[] actual) {
    double error = RSquared.error(expected, actual);
    return Double.isFinite(error) ? error / expected.length : Double.POSITIVE_INFINITY;
  }
}
