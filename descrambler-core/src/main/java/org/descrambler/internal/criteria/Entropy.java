package org.descrambler.internal.criteria;

import java.util.Map;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Objective;
import org.descrambler.spi.TapData;

/** The mean Shannon entropy H = −Σᵢ qᵢ ln qᵢ of a signal's energy shares qᵢ = yᵢ²/‖y‖², y = P s. */
public final class Entropy extends ConfigurableCriterion {
  public Entropy() {
    super(
        new About(
            "entropy",
            Goal.MINIMISE,
            "each signal carried by few neurons (Shannon entropy)",
            options -> new Entropy()),
        Map.of());
  }

  @Override
  public Needs needs() {
    return Needs.SIGNALS;
  }

  @Override
  public boolean scaleFree() {
    return true;
  }

  @Override
  public Objective objective(TapData data) {
    PerSignalObjective entropy =
        (y, slope) -> {
          double energy = Matrices.dot(y, y);
          if (energy == 0) return 0;
          double sum = 0;
          for (int i = 0; i < y.length; i++) {
            double share = y[i] * y[i] / energy;
            slope[i] = share == 0 ? 0 : Math.log(share);
            sum -= share * slope[i];
          }
          // ∂H/∂yᵢ = −2 yᵢ (ln qᵢ + H) / ‖y‖².
          for (int i = 0; i < y.length; i++) slope[i] = -2 * y[i] * (slope[i] + sum) / energy;
          return sum;
        };
    return entropy.averagedOver(data);
  }
}
