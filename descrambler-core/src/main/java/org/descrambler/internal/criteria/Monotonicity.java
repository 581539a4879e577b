package org.descrambler.internal.criteria;

import java.util.Map;
import org.descrambler.spi.Objective;
import org.descrambler.spi.TapData;

/** mean Σᵢ max(0, yᵢ − yᵢ₊₁)² for y = P s: the squared steps that go the wrong way. */
public final class Monotonicity extends ConfigurableCriterion {
  private static final About ABOUT =
      new About(
          "monotonicity",
          Goal.MINIMISE,
          "signals that only rise; option direction=rising|falling",
          Monotonicity::new,
          Setting.choice("direction", "rising", "falling"));

  public Monotonicity(Map<String, String> options) {
    super(ABOUT, options);
  }

  @Override
  public Needs needs() {
    return Needs.SIGNALS;
  }

  @Override
  public Objective objective(TapData data) {
    double sign = is("direction", "falling") ? -1 : 1;
    PerSignalObjective wrongSteps =
        (y, slope) -> {
          double sum = 0;
          for (int i = 0; i + 1 < y.length; i++) {
            double step = Math.max(0, sign * (y[i] - y[i + 1]));
            sum += step * step;
            slope[i] += 2 * sign * step;
            slope[i + 1] -= 2 * sign * step;
          }
          return sum;
        };
    return wrongSteps.averagedOver(data);
  }
}
