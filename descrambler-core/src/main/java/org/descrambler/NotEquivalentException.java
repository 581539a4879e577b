package org.descrambler;

/** The written model did not compute the original's function, so nothing was kept. */
public final class NotEquivalentException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private static final String ROTATION =
      " Rounding can grow this large when neurons differ vastly in scale: use data like the training data, choose other layers, or only reorder the neurons, with the permutation group.";
  private static final String RESPONSE =
      " The criterion response magnifies rounding by as much as its condition number: lower that, with its option condition=10, or choose fewer layers.";

  private final transient Equivalence equivalence;

  NotEquivalentException(Equivalence equivalence, boolean orthogonal) {
    super(
        "The descrambled model is not equivalent to the original: "
            + equivalence
            + ". Nothing was written."
            + (orthogonal ? ROTATION : RESPONSE));
    this.equivalence = equivalence;
  }

  public Equivalence equivalence() {
    return equivalence;
  }
}
