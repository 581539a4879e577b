package org.descrambler;

import org.descrambler.internal.criteria.Entropy;
import org.descrambler.spi.Criterion;

/**
 * The optimum beside that of the same layer with its weights shuffled. The optimum makes any layer
 * look smoother; only a difference from the control is evidence of what training did.
 *
 * @param trained η/tr(C) at the optimum. For criteria of weights alone C is W Wᵀ; entropy is not
 *     scaled.
 * @param shuffled the same for the control
 */
public record Control(double trained, double shuffled, Verdict verdict) {
  /** Whether the two differ by more than two shuffles of one layer would. */
  public enum Verdict {
    DIFFERENT("clearly different from its control"),
    NO_DIFFERENT("no different from its control");

    private final String phrase;

    Verdict(String phrase) {
      this.phrase = phrase;
    }

    @Override
    public String toString() {
      return phrase;
    }
  }

  /**
   * Chance moves the logarithm of the ratio less as the layer grows. The limit is far wider for
   * minimised signal criteria, whose optima hang on a few weak components.
   */
  static Control of(Criterion criterion, int size, double trained, double shuffled) {
    boolean sensitive =
        criterion.needs() != Criterion.Needs.WEIGHTS
            && criterion.goal() == Criterion.Goal.MINIMISE
            && !(criterion instanceof Entropy);
    double limit =
        sensitive
            ? Math.max(Math.log(2), 10 / Math.sqrt(size) + 20.0 / size)
            : Math.max(Math.log(1.1), 1 / Math.sqrt(size) + 3.0 / size);
    boolean different =
        Math.max(Math.abs(trained), Math.abs(shuffled)) > 1e-9
            && Math.abs(Math.log(Math.abs(trained / shuffled))) > limit;
    return new Control(trained, shuffled, different ? Verdict.DIFFERENT : Verdict.NO_DIFFERENT);
  }
}
