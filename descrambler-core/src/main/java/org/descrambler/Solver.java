package org.descrambler;

/** How the optimum is sought. */
public enum Solver {
  /** {@link #EXACT} where the criterion allows it, and {@link #CAYLEY} otherwise. */
  AUTO,
  /** The global optimum: in closed form, or with a certificate. */
  EXACT,
  /**
   * The paper's L-BFGS on the Cayley transform. It takes any criterion, and finds a local optimum.
   */
  CAYLEY
}
