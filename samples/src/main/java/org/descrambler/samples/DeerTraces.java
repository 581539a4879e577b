package org.descrambler.samples;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;

/** Simulated DEER traces of 2 µs, with the distance distributions that they come from. */
final class DeerTraces {
  static final int POINTS = 256;
  static final double DURATION = 2;
  static final double PEAK = 0.75;

  private DeerTraces() {}

  static double[] times() {
    return IntStream.range(0, POINTS).mapToDouble(i -> DURATION * i / (POINTS - 1)).toArray();
  }

  /**
   * The distances, in nm, that a trace of this duration resolves. They scale with its cube root.
   */
  static double[] distances(double duration) {
    double shortest = Math.cbrt(4 * DeerKernel.DIPOLAR * duration / (POINTS - 1));
    double longest = Math.cbrt(2 * DeerKernel.DIPOLAR * duration);
    return IntStream.range(0, POINTS)
        .mapToDouble(i -> shortest + (longest - shortest) * i / (POINTS - 1))
        .toArray();
  }

  /** Traces scaled to [0, 1] as features, and distributions with a peak of 0.75 as labels. */
  static DataSet simulate(int count, long seed) {
    double[] times = times();
    double[][] kernel =
        Arrays.stream(distances(DURATION))
            .mapToObj(r -> Arrays.stream(times).map(t -> DeerKernel.at(r, t)).toArray())
            .toArray(double[][]::new);
    SplittableRandom random = new SplittableRandom(seed);
    float[][] traces = new float[count][];
    float[][] distributions = new float[count][];
    for (int i = 0; i < count; i++) {
      double[] distribution = distribution(random);
      double total = Arrays.stream(distribution).sum();
      double depth = random.nextDouble(0.1, 0.6);
      double[] trace = new double[POINTS];
      for (int r = 0; r < POINTS; r++)
        for (int t = 0; t < POINTS; t++) trace[t] += distribution[r] * kernel[r][t];
      double rate = random.nextDouble(0.5);
      double dimension = random.nextDouble(2, 3.5);
      double noise = random.nextDouble(0.05) * depth;
      for (int t = 0; t < POINTS; t++)
        trace[t] =
            (1 - depth + depth * trace[t] / total)
                    * Math.exp(-Math.pow(rate * times[t], dimension / 3))
                + noise * random.nextGaussian();
      traces[i] = scaled(trace, Arrays.stream(trace).min().orElseThrow(), 1);
      distributions[i] = scaled(distribution, 0, PEAK);
    }
    return new DataSet(Nd4j.createFromArray(traces), Nd4j.createFromArray(distributions));
  }

  /** One to three Gaussian peaks, each 5 to 25% of the range wide at half height. */
  private static double[] distribution(SplittableRandom random) {
    double[] density = new double[POINTS];
    for (int peaks = random.nextInt(1, 4); peaks > 0; peaks--) {
      double centre = random.nextDouble(0.1, 0.9) * POINTS;
      double sigma = random.nextDouble(0.05, 0.25) * POINTS / Math.sqrt(8 * Math.log(2));
      double height = random.nextDouble(0.2, 1);
      for (int r = 0; r < POINTS; r++)
        density[r] += height * Math.exp(-0.5 * Math.pow((r - centre) / sigma, 2));
    }
    return density;
  }

  /** The values, mapped so that the floor becomes 0 and the largest becomes the top. */
  static float[] scaled(double[] values, double floor, double top) {
    double range = Arrays.stream(values).max().orElseThrow() - floor;
    float[] scaled = new float[values.length];
    for (int i = 0; i < scaled.length; i++)
      scaled[i] = range > 0 ? (float) (top * Math.max(0, values[i] - floor) / range) : 0;
    return scaled;
  }
}
