package org.descrambler.internal.analyse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.Ablation;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model with part of one tap's weights removed. What they gave is replaced by its mean,
 * through the bias. For one thread at a time.
 */
final class TapAblation implements AutoCloseable {
  /**
   * Each component takes a run of the model, so a layer that needs more keeps its ranking by
   * variance.
   */
  private static final int MOST_COMPONENTS = 64;

  private static final int MOST_IF_COSTLY = 16;

  private final TapSite site;
  private final DMatrixRMaj raw;
  private final double[] mean;
  private final Baseline baseline;
  private final Ablation ablation;
  private final Baseline.Closeness unchanged;
  private final Runnable afterEachRun;

  /**
   * Takes the tap's own weights, outputs x inputs.
   *
   * @throws InputException with an {@link Obstacle}, if none can be made
   */
  TapAblation(AnalysedTap.Context context, TapSite site, DMatrixRMaj raw, Runnable afterEachRun) {
    this.site = site;
    this.raw = raw;
    this.afterEachRun = afterEachRun;
    baseline = context.baseline().get();
    mean =
        context
            .kept()
            .layerInputs()
            .moments(site)
            .filter(found -> site.layer().signalObstacle().isEmpty())
            .orElseThrow(Obstacle.NO_SIGNAL::exception)
            .mean();
    Job job = context.job();
    ablation =
        new Ablation(
            baseline,
            site.readers(),
            job.settings().threads / job.memory().testedAtOnce(job.network()));
    try {
      unchanged = run(raw);
      if (!(unchanged.rSquared() >= FidelityCurve.ALL_BUT_ROUNDING))
        throw Obstacle.INEXACT.exception();
    } catch (RuntimeException e) {
      ablation.close();
      throw e;
    }
  }

  /** Takes weights like the tap's own, with those of several next layers stacked. */
  Baseline.Closeness run(DMatrixRMaj weights) {
    double[] shift = new double[raw.numRows];
    for (int i = 0; i < shift.length; i++)
      for (int j = 0; j < mean.length; j++)
        shift[i] += (raw.unsafe_get(i, j) - weights.unsafe_get(i, j)) * mean[j];
    return ablation.closeness(changes(weights, shift));
  }

  private List<Trials.Change> changes(DMatrixRMaj weights, double[] shift) {
    afterEachRun.run();
    List<Trials.Change> changes = new ArrayList<>();
    int row = 0;
    for (DenseLayer layer : site.readers()) {
      int end = row + layer.outputs();
      changes.add(
          new Trials.Change(
              end - row == weights.numRows ? weights : Matrices.rows(weights, row, end),
              Arrays.copyOfRange(shift, row, end)));
      row = end;
    }
    return changes;
  }

  /** The curve over the signal's principal components. */
  Fidelity byVariance(Pca pca) {
    DMatrixRMaj components = pca.components().get();
    return curve(new Pca.Ranked(components, components), unchanged).trace(true);
  }

  /** Takes how close the model comes with all the directions. */
  private FidelityCurve curve(Pca.Ranked directions, Baseline.Closeness withAll) {
    // At a post tap, the weights multiply the projection from the other side.
    Projection kept =
        site.isPre()
            ? new Projection(directions.measuring(), directions.rebuilding(), site.asLayer(raw))
            : new Projection(directions.rebuilding(), directions.measuring(), site.asLayer(raw));
    int all = directions.measuring().numRows;
    return new FidelityCurve(
        baseline, all, count -> count == all ? withAll : run(site.asLayer(kept.to(count))));
  }

  /**
   * The curve over the directions that the output responds to, within the leading components. Later
   * layers may cancel a component however much it varies.
   */
  Fidelity byResponse(Pca pca, Fidelity byVariance) {
    int most = baseline.isCostly() ? MOST_IF_COSTLY : MOST_COMPONENTS;
    int count = 0;
    for (int i = 0; i < byVariance.components().size(); i++) {
      int tried = byVariance.components().get(i);
      double kept = byVariance.rSquared().get(i);
      if (tried <= most && kept >= Fidelity.ENOUGH && pca.deviations()[Math.max(0, tried - 1)] > 0)
        count = tried;
      if (kept >= FidelityCurve.ALL_BUT_ROUNDING) break;
    }
    if (byVariance.needed() <= 1 || count == 0) return byVariance;
    DMatrixRMaj shifts = pca.scaled(count, 1);
    DMatrixRMaj slopes =
        Ablation.slopes(
            shift -> ablation.outputs(changes(raw, shift)),
            site.isPre() ? shifts : Matrices.times(shifts, site.asLayer(raw)));
    if (!Matrices.finite(slopes.data)) return byVariance;
    double withAll = byVariance.rSquared().get(byVariance.components().indexOf(count));
    Fidelity ranked =
        curve(
                pca.ranked(Matrices.timesTranspose(slopes, slopes)),
                new Baseline.Closeness(withAll, Double.NaN))
            .trace(false);
    return ranked.needed() < byVariance.needed() ? ranked : byVariance;
  }

  @Override
  public void close() {
    ablation.close();
  }
}
