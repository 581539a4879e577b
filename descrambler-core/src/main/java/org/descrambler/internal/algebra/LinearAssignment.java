package org.descrambler.internal.algebra;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/** The linear assignment problem, by shortest augmenting paths with potentials, in O(d³). */
public final class LinearAssignment {
  private LinearAssignment() {}

  /** For each position (column), the neuron (row) that makes the total reward largest. */
  public static int[] best(DMatrixRMaj reward) {
    int d = reward.numRows;
    double[] rowPotential = new double[d];
    double[] columnPotential = new double[d + 1];
    // Column d is a dummy from which each new row's search starts.
    int[] owner = new int[d + 1];
    Arrays.fill(owner, -1);
    for (int row = 0; row < d; row++) {
      owner[d] = row;
      double[] distance = new double[d];
      Arrays.fill(distance, Double.POSITIVE_INFINITY);
      int[] previous = new int[d];
      boolean[] reached = new boolean[d + 1];
      int column = d;
      while (owner[column] >= 0) {
        reached[column] = true;
        int from = owner[column];
        int nearest = -1;
        for (int j = 0; j < d; j++) {
          if (reached[j]) continue;
          double cost = -reward.unsafe_get(from, j) - rowPotential[from] - columnPotential[j];
          if (cost < distance[j]) {
            distance[j] = cost;
            previous[j] = column;
          }
          if (nearest < 0 || distance[j] < distance[nearest]) nearest = j;
        }
        double step = distance[nearest];
        for (int j = 0; j <= d; j++) {
          if (reached[j]) {
            rowPotential[owner[j]] += step;
            columnPotential[j] -= step;
          } else {
            distance[j] -= step;
          }
        }
        column = nearest;
      }
      while (column != d) {
        owner[column] = owner[previous[column]];
        column = previous[column];
      }
    }
    return Arrays.copyOf(owner, d);
  }
}
