package org.descrambler.onnx.internal.runtime;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.descrambler.spi.Tensor;

/** Which steps of some samples count: a flag for each, sample after sample, with 0 for padding. */
record StepMask(double[] flags, int samples) {
  /** Whether a signal has a row for each step, and some are padding. */
  boolean shortens(Tensor signal) {
    return signal.rows() == flags.length && Arrays.stream(flags).anyMatch(flag -> flag == 0);
  }

  /**
   * Whether a tensor's shape shows that its steps come sample after sample, given the size of its
   * batch.
   */
  boolean isAlignedWith(long[] shape, int batch) {
    return samples == 1
        || (shape.length > 2 && shape[0] == batch && batch != flags.length / samples);
  }

  /** The rows that count. */
  Tensor apply(Tensor signal) {
    int[] real = IntStream.range(0, flags.length).filter(step -> flags[step] != 0).toArray();
    Tensor kept = Tensor.zeros(signal.type(), real.length, signal.shape()[1]);
    for (int i = 0; i < real.length; i++) signal.rows(real[i], 1).copyInto(kept.rows(i, 1));
    return kept;
  }
}
