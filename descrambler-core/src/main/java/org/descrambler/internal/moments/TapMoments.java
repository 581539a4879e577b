package org.descrambler.internal.moments;

import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What a pass has gathered at one tap.
 *
 * @param ofInput whether these are moments of the layer's input x, from which those of Wx + b
 *     follow for any W, the control's included
 * @param first one half of the samples
 * @param second the other half
 * @param control all samples, through the layer with its weights shuffled
 * @param examples the first few rows
 */
public record TapMoments(
    boolean ofInput,
    SignalMoments first,
    SignalMoments second,
    @Nullable SignalMoments control,
    DMatrixRMaj examples) {
  public long count() {
    return first.count() + second.count();
  }

  public TapMoments merge(TapMoments other) {
    return new TapMoments(
        ofInput,
        first.merge(other.first),
        second.merge(other.second),
        control == null || other.control == null ? null : control.merge(other.control),
        examples.numRows > 0 ? examples : other.examples);
  }
}
