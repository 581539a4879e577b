package org.descrambler.internal.statistics;

import java.util.Map;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * All that a solver knows of a tap.
 *
 * @param weights what P multiplies from the left: W, or the transpose of the next layers' weights
 * @param moments null for a criterion of weights alone
 * @param spools for a criterion that streams signals, the rows of each statistic by its name
 * @param inputs null without the controls, or where they cannot be computed
 * @param oppositeSide whether the other side of the weights is scrambled too, and can be matched
 * @param response for the criterion of that name, the mean slope of each output by each neuron
 */
public record TapMatrices(
    Tap tap,
    DMatrixRMaj weights,
    double @Nullable [] bias,
    @Nullable TapMoments moments,
    Map<String, SignalSpool> spools,
    @Nullable InputMoments inputs,
    boolean oppositeSide,
    @Nullable DMatrixRMaj response) {
  /** With the response, whose picture shows the opposite side as it is. */
  public TapMatrices withResponse(DMatrixRMaj slopes) {
    return new TapMatrices(tap, weights, bias, moments, spools, inputs, false, slopes);
  }
}
