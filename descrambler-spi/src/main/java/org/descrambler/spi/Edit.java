package org.descrambler.spi;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The change to one dense layer, which becomes x → activation(after · (weights · before · x +
 * bias)). All matrices are outputs x inputs, in float64; the adapter casts them once.
 *
 * @param bias null exactly when the layer has none
 * @param before a fixed map to insert in front of the layer, or null
 * @param after a fixed map to insert between the layer and its activation, or null
 * @param order null, or a reordering that weights and bias already have: new neuron i is old neuron
 *     order[i]. The adapter reorders the parameters of the per-neuron steps to match.
 */
public record Edit(
    String layer,
    DMatrixRMaj weights,
    double @Nullable [] bias,
    @Nullable DMatrixRMaj before,
    @Nullable DMatrixRMaj after,
    int @Nullable [] order) {
  /** A per-neuron parameter in the new order; its last axis runs over the neurons. */
  public double[] reordered(double[] values) {
    int[] from = requireNonNull(order);
    return IntStream.range(0, values.length)
        .mapToDouble(i -> values[i - i % from.length + from[i % from.length]])
        .toArray();
  }

  /**
   * Whether the weights are the layer's own, at most in another order, so that a constraint on them
   * still holds.
   */
  public boolean keepsWeightsOf(DenseLayer original) {
    return sameValues(weights.data, original.weights().data);
  }

  /** The same for the bias. */
  public boolean keepsBiasOf(DenseLayer original) {
    double[] own = original.bias();
    return bias == null || own == null || sameValues(bias, own);
  }

  private static boolean sameValues(double[] a, double[] b) {
    // Adding zero makes one value of 0 and -0.
    return Arrays.equals(
        Arrays.stream(a).map(value -> value + 0.0).sorted().toArray(),
        Arrays.stream(b).map(value -> value + 0.0).sorted().toArray());
  }
}
