package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.evaluate.Ablation;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.plan.TapSite;
import org.ejml.data.DMatrixRMaj;

/** Finds how many directions of a tap's signal the model needs, by ablating the others. */
final class FidelityCurve {
  /** Up to this many, every number of components is tried; past it, half as many again. */
  private static final int EVERY = 12;

  private final Ablation ablation;
  private final TapSite site;
  private final int all;
  private final PcaTruncation truncation;
  private final boolean costly;
  private final NavigableMap<Integer, Baseline.Closeness> curve = new TreeMap<>();

  /** Takes the tap's weights, outputs x inputs, and its principal components, one per row. */
  FidelityCurve(Ablation ablation, TapSite site, DMatrixRMaj raw, DMatrixRMaj components) {
    this.ablation = ablation;
    this.site = site;
    all = components.numRows;
    truncation = new PcaTruncation(components, site.asLayer(raw));
    costly = ablation.baseline().isCostly();
  }

  /** Where the curve crosses between two counts that were tried, a search finds the place. */
  Fidelity trace() {
    int count = 0;
    while (!ends(count) && count < all) count = Math.min(all, next(count));
    int enough = curve.keySet().stream().filter(this::isEnough).findFirst().orElseThrow();
    int tooFew = enough == 0 ? -1 : requireNonNull(curve.lowerKey(enough));
    int needed =
        costly && enough > 0
            ? crossing(tooFew, enough)
            : Bisection.least(tooFew + 1, enough, this::isEnough);
    return new Fidelity(
        List.copyOf(curve.keySet()),
        curve.values().stream().map(Baseline.Closeness::rSquared).toList(),
        curve.values().stream()
            .map(Baseline.Closeness::agreement)
            .filter(Double::isFinite)
            .toList(),
        needed,
        ablation.baseline().samples(),
        ablation.baseline().isUneven());
  }

  private double fidelity(int count) {
    return curve
        .computeIfAbsent(
            count,
            key ->
                count == all
                    ? ablation.unchanged()
                    : ablation.run(site.asLayer(truncation.to(count))))
        .rSquared();
  }

  private boolean isEnough(int count) {
    return fidelity(count) >= Fidelity.ENOUGH;
  }

  /**
   * The least count that is enough, between one that is not and one that is. Losses fall about as a
   * power of the components left out, so a line through their roots comes close; every fourth step
   * bisects, in case it does not.
   */
  private int crossing(int tooFew, int enough) {
    IntToDoubleFunction root = count -> Math.sqrt(Math.max(0, 1 - fidelity(count)));
    int low = tooFew;
    int high = enough;
    for (int step = 1; high - low > 1; step++) {
      double share =
          (root.applyAsDouble(low) - Math.sqrt(1 - Fidelity.ENOUGH))
              / (root.applyAsDouble(low) - root.applyAsDouble(high));
      if (step % 4 == 0 || !Double.isFinite(share)) share = 0.5;
      int count =
          Math.max(low + 1, Math.min(high - 1, low + (int) Math.round(share * (high - low))));
      if (isEnough(count)) high = count;
      else low = count;
    }
    return high;
  }

  private boolean ends(int count) {
    return costly
        ? isEnough(count)
        : fidelity(count) >= Ablation.ALL_BUT_ROUNDING && count >= EVERY;
  }

  /** A costly model gets fewer trials. */
  private int next(int count) {
    if (costly) return Math.max(1, 4 * count);
    return count < EVERY ? count + 1 : count + count / 2;
  }
}
