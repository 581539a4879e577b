package org.descrambler.internal.solve;

import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Objective;
import org.ejml.data.DMatrixRMaj;

/** Coordinates on SO(d) around a centre: P = (I + Q)⁻¹(I − Q) P₀, with Q antisymmetric (6). */
public final class CayleyChart {
  /** A place on the chart. The coordinates are the lower triangle of Q, row by row. */
  public record Point(double[] coordinates, DMatrixRMaj p, double value, double[] gradient) {}

  private final Objective objective;
  private final DMatrixRMaj centre;
  private final double scale;
  private final int d;

  /** Values and gradients are multiplied by the scale. */
  public CayleyChart(Objective objective, DMatrixRMaj centre, double scale) {

    this.objective = objective;
    this.centre = centre;
    this.scale = scale;
    d = centre.numRows;
  }

  public Point origin() {
    return at(new double[d * (d - 1) / 2]);
  }

  /**
   * With M = (I + Q)⁻¹, P = 2 M P₀ − P₀, and the chain rule (S.10) is G = −2 Mᵀ (∂η/∂P) (M P₀)ᵀ.
   * The gradient in the coordinates is the lower triangle of G − Gᵀ.
   */
  public Point at(double[] coordinates) {
    DMatrixRMaj shifted = antisymmetric(coordinates);
    for (int i = 0; i < d; i++) shifted.data[i * d + i] = 1;
    DMatrixRMaj m = Backends.algebra().inverse(shifted);
    DMatrixRMaj moved = Matrices.times(m, centre);
    DMatrixRMaj p = Matrices.combine(2, moved, -1, centre);
    Objective.Evaluation evaluation = objective.evaluate(p);
    double[] g =
        Matrices.transposeTimes(m, Matrices.timesTranspose(evaluation.gradient(), moved)).data;
    double[] gradient = new double[coordinates.length];
    int next = 0;
    for (int i = 1; i < d; i++)
      for (int j = 0; j < i; j++) gradient[next++] = -2 * scale * (g[i * d + j] - g[j * d + i]);
    return new Point(coordinates, p, scale * evaluation.value(), gradient);
  }

  /**
   * Whether some plane has turned by about 90°. The map flattens beyond, and never reaches 180°.
   */
  boolean isFar(double[] coordinates) {
    if (Matrices.dot(coordinates, coordinates) < 1) return false;
    // A few power iterations estimate ‖Q‖₂ from below.
    double[] v = new SplittableRandom(0).doubles(d, -1, 1).toArray();
    double growth = 0;
    for (int round = 0; round < 4; round++) {
      double[] image = new double[d];
      int next = 0;
      for (int i = 1; i < d; i++) {
        for (int j = 0; j < i; j++) {
          image[i] += coordinates[next] * v[j];
          image[j] -= coordinates[next++] * v[i];
        }
      }
      growth = Matrices.dot(image, image) / Matrices.dot(v, v);
      v = image;
    }
    return growth > 1;
  }

  private DMatrixRMaj antisymmetric(double[] coordinates) {
    DMatrixRMaj q = new DMatrixRMaj(d, d);
    int next = 0;
    for (int i = 1; i < d; i++) {
      for (int j = 0; j < i; j++) {
        q.data[i * d + j] = coordinates[next];
        q.data[j * d + i] = -coordinates[next++];
      }
    }
    return q;
  }
}
