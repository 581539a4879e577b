package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.stream.LongStream;

/** FeatureSpace's cross of two features, as a table of the bins of all pairs of their indices. */
final class HashedCrossing {
  private static final long MOST_PAIRS = 1 << 22;

  /**
   * TensorFlow's default key for sparse.cross_hashed, and the multiplier of its FingerprintCat64.
   */
  private static final long KEY = 0xDECAFCAFFEL;

  private static final long MULTIPLIER = 0xc6a4a7935bd1e995L;

  private HashedCrossing() {}

  static List<GraphTensor> translate(LayerCall call, Ops ops) {
    List<GraphTensor> features = call.inputs();
    long[] levels = features.stream().mapToLong(feature -> ops.levels(feature.name())).toArray();
    UnsupportedLayerException.unless(
        levels.length == 2 && levels[0] > 0 && levels[1] > 0 && levels[0] * levels[1] <= MOST_PAIRS,
        "it does not cross the indices of two small lookups or discretisations");
    long bins = call.config().integer("num_bins");
    long[] table =
        LongStream.range(0, levels[0] * levels[1])
            .map(
                pair ->
                    Long.remainderUnsigned(
                        combined(combined(KEY, pair / levels[1]), pair % levels[1]), bins))
            .toArray();
    String pair =
        ops.add(
            ops.mul(ops.whole(features.get(0).name()), ops.integers(levels[1])),
            ops.whole(features.get(1).name()));
    return Preprocessing.encoded(
        call.input().renamed(ops.op("Gather", ops.integers(table), pair)),
        bins,
        call.config().text("output_mode", "int"),
        ops);
  }

  private static long combined(long first, long second) {
    long mixed = (first ^ MULTIPLIER ^ (shifted(second * MULTIPLIER) * MULTIPLIER)) * MULTIPLIER;
    return shifted(shifted(mixed) * MULTIPLIER);
  }

  private static long shifted(long value) {
    return value ^ (value >>> 47);
  }
}
