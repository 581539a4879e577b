package org.descrambler;

/**
 * The optimum beside that of the same layer with its weights shuffled. The optimum makes any layer
 * look smoother, and this shows by how much.
 *
 * @param trained η/tr(C) at the optimum. For criteria of weights alone C is W Wᵀ; entropy is not
 *     scaled.
 * @param shuffled the same for the control
 * @param verdict that of the tap's {@link Significance}, which does not rest on these two numbers
 */
public record Control(double trained, double shuffled, Verdict verdict) {
  /** Whether the weights differ from random ones. That they do is no evidence of a learned task. */
  public enum Verdict {
    DIFFERENT("different from random weights"),
    NO_DIFFERENT("not shown to differ from random weights");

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
