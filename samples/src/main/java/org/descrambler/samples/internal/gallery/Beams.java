package org.descrambler.samples.internal.gallery;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;

/**
 * Cantilever beams of rectangular section, with a load at the free end. Two of the columns play no
 * part.
 */
final class Beams {
  static final List<String> INPUTS =
      List.of("length", "width", "thickness", "modulus", "density", "load", "humidity", "batch");
  static final List<String> OUTPUTS = List.of("stress", "mass", "frequency");

  /** In SI units. Each input lies within a factor of {@link #SPAN} of its own. */
  private static final double[] TYPICAL = {1, 0.04, 0.01, 2e11, 7800, 20, 50, 1000};

  private static final double SPAN = 1.3;

  private Beams() {}

  static DataSet simulate(int count, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[][] inputs = new double[count][];
    for (int i = 0; i < count; i++)
      inputs[i] =
          Arrays.stream(TYPICAL)
              .map(value -> value * Math.pow(SPAN, random.nextDouble(-1, 1)))
              .toArray();
    double[][] outputs = Arrays.stream(inputs).map(Beams::properties).toArray(double[][]::new);
    return new DataSet(
        Nd4j.createFromArray(inputs).castTo(DataType.FLOAT),
        Nd4j.createFromArray(outputs).castTo(DataType.FLOAT));
  }

  /** The greatest stress, the mass and the lowest frequency, by Euler and Bernoulli's theory. */
  private static double[] properties(double[] beam) {
    double length = beam[0];
    double area = beam[1] * beam[2];
    double thickness = beam[2];
    double stiffness = beam[3] * area * thickness * thickness / 12;
    double massPerLength = beam[4] * area;
    double load = beam[5];

    double stress = 6 * load * length / (area * thickness);
    double frequency = 0.5596 * Math.sqrt(stiffness / massPerLength) / (length * length);
    return new double[] {stress, massPerLength * length, frequency};
  }
}
