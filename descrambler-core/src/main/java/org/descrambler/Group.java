package org.descrambler;

/** The transformations among which P is sought. */
public enum Group {
  /**
   * SO(d); for match, reflections too; and for response, any invertible P. The export gains fixed
   * linear layers, unless they can be folded.
   */
  ROTATION,
  /** Reorderings of the neurons. The export has the original architecture and cost. */
  PERMUTATION
}
