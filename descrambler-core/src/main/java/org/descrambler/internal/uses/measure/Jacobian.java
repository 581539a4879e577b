package org.descrambler.internal.uses.measure;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Halves;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * J(x) = ∂y/∂x of a model, by central differences on some samples.
 *
 * @param mean the response: outputs x inputs, in their own units
 * @param gram the mean of JᵀJ along the basis, with the outputs weighted
 * @param samples those that were differenced
 * @param bySample for each of them, outputs x directions of the basis; none if that would take too
 *     much memory
 * @param ofOwnClass for each of them, the slopes along the basis of the score of the class that it
 *     gets; none without classes
 * @param agreement the cosine between the responses on two halves of those samples, each input
 *     counted by its standard deviation; NaN if there are none
 */
public record Jacobian(
    InputBasis basis,
    DMatrixRMaj mean,
    DMatrixRMaj gram,
    int[] samples,
    List<DMatrixRMaj> bySample,
    List<double[]> ofOwnClass,
    double agreement) {
  private static final int CHUNK_VALUES = 1 << 19;
  private static final long MOST_KEPT = 1 << 22;

  /** Differences as many samples as the model's cost allows. */
  public static Jacobian of(Perturbations model, InputBasis basis) {
    int directions = basis.size();
    int outputs = model.baseline().numCols;
    if (directions == 0)
      return new Jacobian(
          basis,
          new DMatrixRMaj(outputs, model.table().width()),
          new DMatrixRMaj(0, 0),
          new int[0],
          List.of(),
          List.of(),
          Double.NaN);
    int[] samples = model.samples(model.affordable(2.0 * directions));
    model.plan(2L * directions * samples.length);
    int chunk = Math.max(1, CHUNK_VALUES / (2 * directions * outputs));
    boolean kept = (long) samples.length * outputs * directions <= MOST_KEPT;
    List<DMatrixRMaj> bySample = new ArrayList<>();
    DMatrixRMaj[] halves = {
      new DMatrixRMaj(outputs, directions), new DMatrixRMaj(outputs, directions)
    };
    int done = 0;
    List<double[]> ofOwnClass = new ArrayList<>();
    int[] classes = model.classes().isEmpty() ? new int[0] : model.classesOf(model.baseline());
    try (LinearAlgebra.Scatter products = Backends.algebra().scatter(directions)) {
      for (int first = 0; first < samples.length; first += chunk) {
        for (DMatrixRMaj slopes :
            differences(
                model,
                basis,
                Arrays.copyOfRange(samples, first, Math.min(samples.length, first + chunk)))) {
          if (classes.length > 0) ofOwnClass.add(ofClass(slopes, classes[samples[done]]));
          CommonOps_DDRM.addEquals(halves[Halves.of(done++)], slopes);
          if (kept) bySample.add(slopes.copy());
          CommonOps_DDRM.multRows(model.weights(), slopes);
          products.add(slopes.data, outputs);
        }
      }
      DMatrixRMaj gram = products.sum();
      CommonOps_DDRM.divide(gram, samples.length);
      DMatrixRMaj first = byInput(basis, halves[0]);
      DMatrixRMaj second = byInput(basis, halves[1]);
      double share = 1.0 / samples.length;
      double agreement =
          samples.length < 2
              ? Double.NaN
              : Vectors.cosine(standardised(model, first), standardised(model, second));
      return new Jacobian(
          basis,
          Matrices.combine(share, first, share, second),
          gram,
          samples,
          bySample,
          ofOwnClass,
          agreement);
    }
  }

  /** A single score speaks for the second class, and against the first. */
  private static double[] ofClass(DMatrixRMaj slopes, int label) {
    return slopes.numRows > 1
        ? Matrices.row(slopes, label)
        : Vectors.map(slopes.data, slope -> label == 0 ? -slope : slope);
  }

  private static DMatrixRMaj byInput(InputBasis basis, DMatrixRMaj byDirection) {
    return new DMatrixRMaj(
        IntStream.range(0, byDirection.numRows)
            .mapToObj(o -> basis.slopes(Matrices.row(byDirection, o)))
            .toArray(double[][]::new));
  }

  private static double[] standardised(Perturbations model, DMatrixRMaj slopes) {
    double[] deviations = model.table().deviations();
    return Matrices.of(
            slopes.numRows,
            slopes.numCols,
            (o, j) -> model.weights()[o] * slopes.unsafe_get(o, j) * deviations[j])
        .data;
  }

  /** The slope of one output by each input, for the sample at that place of {@link #samples}. */
  public double[] slopes(int place, int output) {
    return basis.slopes(Matrices.row(bySample.get(place), output));
  }

  private static List<DMatrixRMaj> differences(
      Perturbations model, InputBasis basis, int[] samples) {
    int each = 2 * basis.size();
    int[] copies = new int[samples.length * each];
    Arrays.setAll(copies, copy -> samples[copy / each]);
    DMatrixRMaj moved =
        model.run(copies, (copy, row) -> basis.move(copy % each / 2, copy % 2 == 0 ? 1 : -1, row));
    List<DMatrixRMaj> all = new ArrayList<>();
    for (int i = 0; i < samples.length; i++) {
      double[] row = Matrices.row(model.table().values(), samples[i]);
      double[] unmoved = Matrices.row(model.baseline(), samples[i]);
      DMatrixRMaj slopes = new DMatrixRMaj(basis.size(), moved.numCols);
      for (int direction = 0; direction < basis.size(); direction++) {
        int ahead = (i * each + 2 * direction) * moved.numCols;
        double perStep = 1 / basis.step(direction, row);
        for (int o = 0; o < unmoved.length; o++)
          slopes.data[direction * unmoved.length + o] =
              perStep
                  * change(
                      moved.data[ahead + o], unmoved[o], moved.data[ahead + unmoved.length + o]);
      }
      all.add(Matrices.transpose(slopes));
    }
    return all;
  }

  /**
   * Over one step. Where the model is not finite on one side, as a root is below zero, the other
   * serves.
   */
  private static double change(double ahead, double here, double behind) {
    if (Double.isFinite(ahead - behind)) return (ahead - behind) / 2;
    if (Double.isFinite(ahead)) return ahead - here;
    return Double.isFinite(behind) ? here - behind : 0;
  }
}
