package org.descrambler.internal.gather;

import java.nio.file.Path;
import java.util.List;
import org.descrambler.data.Samples;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;

/**
 * The samples of a run, as far as its result keeps them.
 *
 * @param kept the first samples, on which an export is checked
 * @param columns the names of the first input's values, or none
 */
public record Source(
    String description, List<Path> files, long samples, List<Batch> kept, List<String> columns) {
  static final String MOMENTS = "moments of ";
  private static final int NOISE_SAMPLES = 4096;
  private static final long NOISE_ELEMENTS = 1 << 24;

  /** As much seeded noise as is quick to draw. */
  public static SampleSource noise(Network network) {
    long size =
        network.inputs().stream()
            .mapToLong(
                input -> Tensor.size(input.typicalShape().stream().mapToLong(n -> n).toArray()))
            .sum();
    return Samples.noise(
        (int) Math.max(16, Math.min(NOISE_SAMPLES, NOISE_ELEMENTS / Math.max(1, size))), 0);
  }

  Source as(String other, List<Path> others) {
    return new Source(other, others, samples, kept, columns);
  }

  public boolean isNoise() {
    return description.equals(Samples.noise(1, 0).description());
  }

  public boolean isMoments() {
    return description.startsWith(MOMENTS);
  }
}
