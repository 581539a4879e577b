package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.evaluate.Baseline;

/** Finds how many directions of a tap's signal the model needs, by ablating the others. */
final class FidelityCurve {
  /** Rounding takes no more than this from the fidelity. */
  static final double ALL_BUT_ROUNDING = 0.999;

  /** Up to this many, every number of components is tried; past it, half as many again. */
  private static final int EVERY = 12;

  private final Baseline baseline;
  private final int all;
  private final IntFunction<Baseline.Closeness> trial;
  private final boolean costly;
  private final NavigableMap<Integer, Baseline.Closeness> curve = new TreeMap<>();

  /**
   * Takes how many directions there are, which must be enough, and what runs the model with the
   * first so many.
   */
  FidelityCurve(Baseline baseline, int all, IntFunction<Baseline.Closeness> trial) {
    this.baseline = baseline;
    this.all = all;
    this.trial = trial;
    costly = baseline.isCostly();
  }

  /**
   * Where the curve crosses between two counts that were tried, a search finds the place. If
   * wanted, and cheap, the curve goes on beyond that.
   */
  Fidelity trace(boolean beyond) {
    int count = 0;
    while (!ends(count, beyond) && count < all) count = Math.min(all, next(count));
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
        baseline.samples(),
        baseline.isUneven());
  }

  private double fidelity(int count) {
    return curve.computeIfAbsent(count, trial::apply).rSquared();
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

  private boolean ends(int count, boolean beyond) {
    if (costly || !beyond) return isEnough(count);
    return fidelity(count) >= ALL_BUT_ROUNDING && count >= EVERY;
  }

  /** A costly model gets fewer trials. */
  private int next(int count) {
    if (costly) return Math.max(1, 4 * count);
    return count < EVERY ? count + 1 : count + count / 2;
  }
}
