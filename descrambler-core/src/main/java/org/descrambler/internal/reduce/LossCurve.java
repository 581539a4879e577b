package org.descrambler.internal.reduce;

import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.spi.DenseLayer;

/**
 * How far the outputs move with one layer alone cut to each rank. That only shares the weights out
 * among the layers, so it is taken on the smooth scale of {@link Ablation#scores}. It is measured
 * at a few ranks, and is a straight line in its logarithm between them.
 */
final class LossCurve {
  /** Smaller losses are rounding, and larger ones all mean the same. */
  private static final double LEAST = 1e-12;

  private static final double MOST = 1e6;

  private final DenseLayer layer;
  private final double[] losses;

  /** Takes what measures the loss at a rank. */
  LossCurve(DenseLayer layer, IntToDoubleFunction measure) {
    this.layer = layer;
    int highest = LayerFactors.highestRank(layer);
    // Past the highest rank stands the whole layer, which loses nothing.
    losses = new double[highest + 2];
    losses[highest] = Math.min(MOST, Math.max(LEAST, measure.applyAsDouble(highest)));
    for (int upper = highest; upper > 1; ) {
      int lower = Math.max(1, upper * 2 / 3);
      losses[lower] = Math.min(MOST, Math.max(losses[upper], measure.applyAsDouble(lower)));
      for (int rank = lower + 1; rank < upper; rank++)
        losses[rank] =
            losses[lower]
                * Math.pow(
                    losses[upper] / losses[lower], (double) (rank - lower) / (upper - lower));
      upper = lower;
    }
  }

  /** The rank with the least weights + price · loss. */
  int rankAt(double price) {
    return IntStream.range(1, losses.length)
        .boxed()
        .min(
            Comparator.comparingDouble(
                rank -> (double) LayerFactors.weights(layer, rank) + price * losses[rank]))
        .orElseThrow();
  }
}
