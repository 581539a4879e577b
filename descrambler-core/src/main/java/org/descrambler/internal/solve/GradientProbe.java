package org.descrambler.internal.solve;

import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Objective;

/** Tests an objective's gradient along one direction, to tell why a search got nowhere. */
final class GradientProbe {
  private static final double STEP = 1e-4;
  private static final double TOLERANCE = 0.05;
  private static final double FLAT = 1e-5;

  private GradientProbe() {}

  /** Whether it differs from a central difference, at a seeded rotation. */
  static boolean isWrong(Objective objective, int width) {
    CayleyChart chart = new CayleyChart(objective, Matrices.identity(width), 1);
    SplittableRandom random = new SplittableRandom(0);
    int size = width * (width - 1) / 2;
    double[] place = random.doubles(size, -1.0 / width, 1.0 / width).toArray();
    double[] direction = random.doubles(size, -1.0 / width, 1.0 / width).toArray();
    DoubleUnaryOperator along =
        step -> chart.at(Vectors.of(size, i -> place[i] + step * direction[i])).value();
    CayleyChart.Point point = chart.at(place);
    double claimed = Matrices.dot(point.gradient(), direction);
    double measured = (along.applyAsDouble(STEP) - along.applyAsDouble(-STEP)) / (2 * STEP);
    return Math.abs(claimed - measured)
        > TOLERANCE * Math.abs(measured) + FLAT * Math.abs(point.value());
  }
}
