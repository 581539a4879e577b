package org.descrambler;

/** The written model did not compute the original's function, so nothing was kept. */
public final class NotEquivalentException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final transient Equivalence equivalence;

  NotEquivalentException(Equivalence equivalence) {
    super(
        "The descrambled model is not equivalent to the original: "
            + equivalence
            + ". Nothing was written."
            + " Rounding can grow this large when neurons differ vastly in scale: use data like the training data, tap other layers, or only reorder the neurons, with the permutation group.");
    this.equivalence = equivalence;
  }

  public Equivalence equivalence() {
    return equivalence;
  }
}
