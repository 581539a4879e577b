package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;

/** Anderson extrapolation of a fixed-point iteration x ← g(x) on vectors that stay positive. */
final class AndersonAcceleration {
  private static final int MEMORY = 12;

  private final List<double[]> images = new ArrayList<>();
  private final List<double[]> residuals = new ArrayList<>();

  /** The mixture of recent images g whose mixed residuals g − x are smallest. */
  double[] next(double[] x, double[] image) {
    if (images.size() > MEMORY) {
      images.remove(0);
      residuals.remove(0);
    }
    double[] residual = Vectors.of(x.length, i -> image[i] - x[i]);
    int m = images.size();
    double[] next = image.clone();
    if (m > 0) {
      LinearAlgebra.Svd fit =
          Backends.algebra()
              .svd(Matrices.of(m, x.length, (i, j) -> residual[j] - residuals.get(i)[j]));
      for (int c = 0; c < fit.values().length && fit.values()[c] > 1e-10 * fit.values()[0]; c++) {
        double weight = Matrices.dot(Matrices.row(fit.vt(), c), residual) / fit.values()[c];
        for (int i = 0; i < m; i++)
          for (int j = 0; j < x.length; j++)
            next[j] -= weight * fit.u().get(i, c) * (image[j] - images.get(i)[j]);
      }
      for (int j = 0; j < x.length; j++) next[j] = Math.max(next[j], image[j] / 4);
    }
    images.add(image);
    residuals.add(residual);
    return next;
  }
}
