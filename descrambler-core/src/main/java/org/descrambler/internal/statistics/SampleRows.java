package org.descrambler.internal.statistics;

import java.util.Arrays;
import java.util.Map;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tensor;

/**
 * The part of a batch that one statistic takes.
 *
 * @param samples which of the tables' samples
 */
public record SampleRows(
    SignalTable signal, int[] samples, Map<Reference.Kind, SignalTable> references) {
  /** Signals whose samples are not known. */
  public static SampleRows of(Tensor signals) {
    return new SampleRows(SignalTable.even(signals, 1), new int[] {0}, Map.of());
  }

  /** The signals, one per row. */
  public Tensor signals() {
    if (samples.length == signal.starts().length - 1) return signal.rows();
    if (samples.length == 0) return signal.rows().rows(0, 0);
    return SignalTable.stacked(Arrays.stream(samples).mapToObj(signal::of).toList()).rows();
  }
}
