package org.descrambler;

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
}
