package org.descrambler.internal.search;

import java.util.Comparator;

/**
 * How size is weighed against error: a candidate scores log(error + floor) + price · size.
 *
 * @param floor an error below this is hardly worth lowering
 * @param robust whether the error is the robust one, so that no term is bought for a corner in
 *     which the network went wrong
 */
record Parsimony(double price, double floor, boolean robust) {
  /** No network follows a law more closely than this. */
  private static final double NETWORK_ERROR = 1e-5;

  /** While climbing, steps toward a law must survive. */
  static final Parsimony CLIMBING = new Parsimony(0.035, NETWORK_ERROR, true);

  /** A law must leave out all that only fits the network's flaws. */
  static final Parsimony LAW = new Parsimony(0.05, NETWORK_ERROR, true);

  /**
   * Where there is no law, each term that helps describes the model, but digits of R² beyond 0.98
   * are worth little.
   */
  static final Parsimony APPROXIMATION = new Parsimony(0.0015, 0.025, false);

  double loss(double error) {
    return Math.log(error + floor);
  }

  /** Lower is better. */
  double score(Candidate candidate) {
    return loss(robust ? candidate.robustError() : candidate.error()) + price * candidate.size();
  }

  Comparator<Candidate> order() {
    return Comparator.comparingDouble(this::score).thenComparingLong(Candidate::form);
  }

  Parsimony times(double factor) {
    return new Parsimony(factor * price, floor, robust);
  }
}
