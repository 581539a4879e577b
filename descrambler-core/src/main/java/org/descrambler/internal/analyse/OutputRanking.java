package org.descrambler.internal.analyse;

import org.descrambler.Directions;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.Ablation;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.ShiftEffects;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.solve.SignalPca;
import org.ejml.data.DMatrixRMaj;

/**
 * Ranks the directions of a tap's signal by what the output responds to: the active subspace of the
 * signal, within its leading principal components. Later layers may cancel a component however much
 * it varies.
 */
final class OutputRanking {
  /**
   * Each component takes a run of the model, so a layer that needs more keeps its ranking by
   * variance.
   */
  private static final int MOST_COMPONENTS = 64;

  private static final int MOST_IF_COSTLY = 16;

  private OutputRanking() {}

  /**
   * Takes the tap's weights with a row for each neuron, and the curve over its principal
   * components.
   */
  static Directions of(
      Ablation ablation, TapSite site, DMatrixRMaj weights, SignalPca pca, Fidelity byVariance) {
    Directions unranked = directions(byVariance);
    int most = ablation.baseline().isCostly() ? MOST_IF_COSTLY : MOST_COMPONENTS;
    int count = 0;
    for (int i = 0; i < byVariance.components().size(); i++) {
      int tried = byVariance.components().get(i);
      double kept = byVariance.rSquared().get(i);
      if (tried <= most && kept >= Fidelity.ENOUGH && pca.deviations()[Math.max(0, tried - 1)] > 0)
        count = tried;
      if (kept >= Ablation.ALL_BUT_ROUNDING) break;
    }
    if (byVariance.needed() <= 1 || count == 0) return unranked;
    DMatrixRMaj components = pca.components().get();
    DMatrixRMaj scaled =
        Matrices.of(
            count, components.numCols, (i, j) -> components.unsafe_get(i, j) * pca.deviations()[i]);
    DMatrixRMaj whitening =
        Matrices.of(
            count, components.numCols, (i, j) -> components.unsafe_get(i, j) / pca.deviations()[i]);
    DMatrixRMaj changes =
        ShiftEffects.of(ablation::shifted, site.isPre() ? scaled : Matrices.times(scaled, weights));
    if (!Matrices.finite(changes.data)) return unranked;
    DMatrixRMaj ranked =
        Backends.algebra().eigen(Matrices.timesTranspose(changes, changes)).vectors();
    DMatrixRMaj measuring = Matrices.times(ranked, whitening);
    DMatrixRMaj rebuilding = Matrices.times(ranked, scaled);
    // At a post tap, the weights multiply the projection from the other side.
    Projection kept =
        site.isPre()
            ? new Projection(measuring, rebuilding, weights)
            : new Projection(rebuilding, measuring, weights);
    int all = count;
    Baseline.Closeness known =
        new Baseline.Closeness(
            byVariance.rSquared().get(byVariance.components().indexOf(all)), Double.NaN);
    Fidelity curve =
        new FidelityCurve(
                ablation.baseline(),
                all,
                first -> first == all ? known : ablation.run(site.asLayer(kept.to(first))))
            .trace(false);
    return curve.needed() < byVariance.needed() ? directions(curve) : unranked;
  }

  private static Directions directions(Fidelity curve) {
    return new Directions(curve.components(), curve.rSquared(), curve.needed(), curve.uneven());
  }
}
