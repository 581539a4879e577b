package org.descrambler.samples.internal.deer;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Descrambler;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;

/** Simulated DEER traces of 2 µs, with the distance distributions that they come from. */
public final class DeerTraces {
  public static final int POINTS = 256;
  public static final double DURATION = 2;

  /** The height of every distribution that a network learns. */
  public static final double PEAK = 0.75;

  /**
   * One simulation: signal = background + modulation × form factor + noise, scaled to [0, 1].
   *
   * @param distribution in any scale
   * @param formFactor the solution of equation 9, which is 1 at time zero
   */
  public record Trace(
      float[] signal,
      double[] distribution,
      double[] formFactor,
      double[] background,
      double[] modulation) {}

  private final double[] times = times();
  private final double[][] kernel = kernel();
  private final Peaks peaks;
  private final SplittableRandom random;

  public DeerTraces(Peaks peaks, long seed) {
    this.peaks = peaks;
    random = new SplittableRandom(seed);
  }

  /** The form factor of each distance, at each time. */
  public static double[][] kernel() {
    return Arrays.stream(distances(DURATION))
        .mapToObj(r -> Arrays.stream(times()).map(t -> DeerKernel.at(r, t)).toArray())
        .toArray(double[][]::new);
  }

  public static double[] times() {
    return IntStream.range(0, POINTS).mapToDouble(i -> DURATION * i / (POINTS - 1)).toArray();
  }

  /**
   * The distances, in nm, that a trace of this duration resolves. They scale with its cube root.
   */
  public static double[] distances(double duration) {
    double shortest = Math.cbrt(4 * DeerKernel.DIPOLAR * duration / (POINTS - 1));
    double longest = Math.cbrt(2 * DeerKernel.DIPOLAR * duration);
    return IntStream.range(0, POINTS)
        .mapToDouble(i -> shortest + (longest - shortest) * i / (POINTS - 1))
        .toArray();
  }

  /** The choices that match a network's neurons to its distances, with both axes in their units. */
  public static Descrambler explaining(Descrambler network) {
    double[] distances = distances(DURATION);
    return network
        .explaining()
        .inputAxis(Axis.ordered("time (µs)", 0, DURATION))
        .outputAxis(Axis.ordered("distance (nm)", distances[0], distances[POINTS - 1]));
  }

  /** Traces of Gaussian peaks as features, and their distributions as labels. */
  public static DataSet simulate(int count, long seed) {
    return new DeerTraces(Peaks.GAUSSIAN, seed).next(count);
  }

  DataSet next(int count) {
    float[][] traces = new float[count][];
    float[][] distributions = new float[count][];
    for (int i = 0; i < count; i++) {
      Trace trace = next();
      traces[i] = trace.signal();
      distributions[i] = scaled(trace.distribution(), 0, PEAK);
    }
    return new DataSet(Nd4j.createFromArray(traces), Nd4j.createFromArray(distributions));
  }

  public Trace next() {
    double[] distribution = peaks.distribution(random);
    double total = Arrays.stream(distribution).sum();
    double[] sum = new double[POINTS];
    for (int r = 0; r < POINTS; r++)
      for (int t = 0; t < POINTS; t++) sum[t] += distribution[r] * kernel[r][t];
    double depth = random.nextDouble(0.1, 0.6);
    double rate = random.nextDouble(0.5);
    double dimension = random.nextDouble(2, 3.5);
    double noise = random.nextDouble(0.05) * depth;
    double[] decay =
        Arrays.stream(times).map(t -> Math.exp(-Math.pow(rate * t, dimension / 3))).toArray();
    double[] echo = new double[POINTS];
    for (int t = 0; t < POINTS; t++)
      echo[t] = (1 - depth + depth * sum[t] / total) * decay[t] + noise * random.nextGaussian();
    double floor = Arrays.stream(echo).min().orElseThrow();
    double range = Arrays.stream(echo).max().orElseThrow() - floor;
    return new Trace(
        scaled(echo, floor, 1),
        distribution,
        Arrays.stream(sum).map(value -> value / total).toArray(),
        Arrays.stream(decay).map(value -> ((1 - depth) * value - floor) / range).toArray(),
        Arrays.stream(decay).map(value -> depth * value / range).toArray());
  }

  /** The values, mapped so that the floor becomes 0 and the largest becomes the top. */
  public static float[] scaled(double[] values, double floor, double top) {
    double range = Arrays.stream(values).max().orElseThrow() - floor;
    float[] scaled = new float[values.length];
    for (int i = 0; i < scaled.length; i++)
      scaled[i] = range > 0 ? (float) (top * Math.max(0, values[i] - floor) / range) : 0;
    return scaled;
  }
}
