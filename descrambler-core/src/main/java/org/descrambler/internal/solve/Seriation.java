package org.descrambler.internal.solve;

import java.util.List;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** Orders of neurons in which similar ones are neighbours: starting points for a local search. */
final class Seriation {
  private static final int NEIGHBOURS = 8;

  private Seriation() {}

  /** Spectral orders along a line and round a ring, each also with its path shortened. */
  static List<int[]> candidates(DMatrixRMaj c) {
    int d = c.numRows;
    if (d < 4) return List.of();
    // mean (sᵢ − sⱼ)².
    DMatrixRMaj distance =
        Matrices.of(d, d, (i, j) -> Math.max(0, c.get(i, i) + c.get(j, j) - 2 * c.get(i, j)));
    DMatrixRMaj laplacian = new DMatrixRMaj(d, d);
    for (int i = 0; i < d; i++) {
      int[] nearest = Matrices.risingOrder(Matrices.row(distance, i));
      for (int rank = 0; rank < d; rank++) {
        // Near neighbours bind strongly; a trace of weight on the rest keeps the graph connected.
        double weight =
            nearest[rank] == i ? 0 : rank <= NEIGHBOURS ? 1.0 / (1 + rank * rank) : 1e-6 / rank;
        laplacian.add(i, i, weight);
        laplacian.add(nearest[rank], nearest[rank], weight);
        laplacian.add(i, nearest[rank], -weight);
        laplacian.add(nearest[rank], i, -weight);
      }
    }
    DMatrixRMaj modes = Backends.algebra().eigen(laplacian).vectors();
    int[] line = Matrices.risingOrder(Matrices.row(modes, d - 2));
    int[] ring =
        Matrices.risingOrder(
            Vectors.of(d, i -> Math.atan2(modes.get(d - 2, i), modes.get(d - 3, i))));
    return List.of(line, ring, shortened(line, distance, false), shortened(ring, distance, true));
  }

  /** Reverses segments for as long as that shortens the path (2-opt). */
  private static int[] shortened(int[] start, DMatrixRMaj distance, boolean closed) {
    int[] order = start.clone();
    int d = order.length;
    boolean improved = true;
    while (improved) {
      improved = false;
      for (int i = closed ? 1 : 0; i < d; i++) {
        for (int j = i + 1; j < d; j++) {
          boolean right = closed || j + 1 < d;
          double old =
              (i > 0 ? distance.get(order[i - 1], order[i]) : 0)
                  + (right ? distance.get(order[j], order[(j + 1) % d]) : 0);
          double reversed =
              (i > 0 ? distance.get(order[i - 1], order[j]) : 0)
                  + (right ? distance.get(order[i], order[(j + 1) % d]) : 0);
          if (reversed < old * (1 - 1e-9)) {
            for (int k = 0; 2 * k < j - i; k++) swap(order, i + k, j - k);
            improved = true;
          }
        }
      }
    }
    return order;
  }

  static void swap(int[] order, int i, int j) {
    int moved = order[i];
    order[i] = order[j];
    order[j] = moved;
  }
}
