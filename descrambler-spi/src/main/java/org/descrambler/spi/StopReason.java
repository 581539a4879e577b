package org.descrambler.spi;

import java.util.Locale;

/** Why a solver stopped. */
public enum StopReason {
  /** The result is the global optimum, in closed form. */
  EXACT,
  /** The result is within 1e-9 of a proven bound. */
  CERTIFIED,
  /** The gradient vanished, or no local move helps: a local optimum. */
  CONVERGED,
  /** Rounding prevents further progress. */
  STALLED,
  ITERATION_LIMIT,
  TIME_LIMIT,
  /** No solver ran: the rotation was supplied. */
  SUPPLIED;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
