package org.descrambler.internal.ensemble;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;

/**
 * The members that are not odd. A member is odd if more than half of all lie close together, and it
 * lies far from each of those. Two members' distance is the mean absolute difference of their
 * outputs.
 *
 * @param gap the least distance from an odd member to these, over the greatest among these
 */
record Majority(List<Integer> members, double gap) {
  private static final double LEAST_GAP = 3;

  /** A distance under this share of the output's mean absolute deviation makes nobody odd. */
  private static final double SLIGHT = 0.03;

  /**
   * Members this close are copies, such as a model and its export. They do not show how far
   * trainings differ, so beside them alone it takes a larger share to be odd.
   */
  private static final double COPIES = 1e-3;

  private static final double FAR_FROM_COPIES = 0.5;

  static Majority of(Answers answers) {
    int count = answers.members();
    double[][] distances = new double[count][count];
    for (int a = 0; a < count; a++)
      for (int b = 0; b < a; b++) {
        distances[a][b] = Vectors.mean(answers.differences(a, b));
        distances[b][a] = distances[a][b];
      }
    int medoid = Matrices.risingOrder(Vectors.of(count, a -> Vectors.sum(distances[a])))[0];
    List<Integer> order = Arrays.stream(Matrices.risingOrder(distances[medoid])).boxed().toList();
    double deviation = Vectors.mean(answers.deviations());
    for (int size = count / 2 + 1; size < count; size++) {
      List<Integer> close = order.subList(0, size);
      double within = between(close, close, distances).max().orElseThrow();
      double beyond = between(close, order.subList(size, count), distances).min().orElseThrow();
      double slight = deviation * (within < COPIES * deviation ? FAR_FROM_COPIES : SLIGHT);
      if (beyond > Math.max(slight, LEAST_GAP * within))
        return new Majority(close.stream().sorted().toList(), beyond / within);
    }
    return new Majority(IntStream.range(0, count).boxed().toList(), Double.NaN);
  }

  private static DoubleStream between(
      List<Integer> some, List<Integer> others, double[][] distances) {
    return some.stream().flatMapToDouble(a -> others.stream().mapToDouble(b -> distances[a][b]));
  }
}
