package org.descrambler.contract;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;

/** A plain network with a forward pass of its own: the reference that adapters are held to. */
public record Mlp(List<Layer> layers) {
  /** The activation is linear, tanh, relu or sigmoid. */
  public record Layer(String name, DMatrixRMaj weights, double[] bias, String activation) {
    public DMatrixRMaj pre(DMatrixRMaj x) {
      DMatrixRMaj z = CommonOps_DDRM.multTransB(x, weights, null);
      for (int i = 0; bias != null && i < z.data.length; i++) z.data[i] += bias[i % bias.length];
      return z;
    }

    public DMatrixRMaj post(DMatrixRMaj x) {
      return CommonOps_DDRM.apply(
          pre(x),
          z ->
              switch (activation) {
                case "tanh" -> Math.tanh(z);
                case "relu" -> Math.max(0, z);
                case "sigmoid" -> 1 / (1 + Math.exp(-z));
                default -> z;
              },
          null);
    }

    public Layer with(DMatrixRMaj other) {
      return new Layer(name, other, bias, activation);
    }
  }

  /** Layers fc1, fc2, … between the widths, with float32 values. The last layer is linear. */
  public static Mlp random(long seed, String activation, int... widths) {
    List<Layer> layers = new ArrayList<>();
    for (int i = 1; i < widths.length; i++) {
      DMatrixRMaj weights =
          gaussian(widths[i], widths[i - 1], 1 / Math.sqrt(widths[i - 1]), 100 * seed + i);
      layers.add(
          new Layer(
              "fc" + i,
              weights,
              gaussian(1, widths[i], 0.3, -100 * seed - i).data,
              i + 1 < widths.length ? activation : "linear"));
    }
    return new Mlp(layers);
  }

  public static DMatrixRMaj gaussian(int rows, int columns, double scale, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return Matrices.of(rows, columns, (i, j) -> (float) (scale * random.nextGaussian()));
  }

  /** A random matrix in SO(d). */
  public static DMatrixRMaj rotation(int d, long seed) {
    DMatrixRMaj q = RandomMatrices_DDRM.orthogonal(d, d, new Random(seed));
    if (CommonOps_DDRM.det(q) < 0) Matrices.negateRow(q, 0);
    return q;
  }

  public static DMatrixRMaj times(DMatrixRMaj a, DMatrixRMaj b) {
    return CommonOps_DDRM.mult(a, b, null);
  }

  public static SampleSource samples(DMatrixRMaj rows) {
    return Samples.of(Tensor.of(rows.data, rows.numRows, rows.numCols));
  }

  /** The largest difference between two matrices. */
  public static double distance(DMatrixRMaj a, DMatrixRMaj b) {
    return CommonOps_DDRM.elementMaxAbs(CommonOps_DDRM.subtract(a, b, null));
  }

  public Mlp with(int index, Layer layer) {
    List<Layer> changed = new ArrayList<>(layers);
    changed.set(index, layer);
    return new Mlp(changed);
  }

  public int inputs() {
    return layers.get(0).weights().numCols;
  }

  /** What the layer of this index receives; for the number of layers, the output. */
  public DMatrixRMaj input(int index, DMatrixRMaj x) {
    return index == 0 ? x : layers.get(index - 1).post(input(index - 1, x));
  }

  public DMatrixRMaj output(DMatrixRMaj x) {
    return input(layers.size(), x);
  }

  /** The mean Jacobian, outputs x inputs, by central differences. */
  public DMatrixRMaj response(DMatrixRMaj x) {
    DMatrixRMaj slopes = new DMatrixRMaj(output(x).numCols, x.numCols);
    for (int input = 0; input < x.numCols; input++) {
      int moved = input;
      DoubleFunction<DMatrixRMaj> at =
          step ->
              output(
                  Matrices.of(
                      x.numRows, x.numCols, (i, j) -> x.get(i, j) + (j == moved ? step : 0)));
      DMatrixRMaj change =
          CommonOps_DDRM.sumCols(
              CommonOps_DDRM.subtract(at.apply(1e-5), at.apply(-1e-5), null), null);
      for (int o = 0; o < slopes.numRows; o++)
        slopes.set(o, input, change.get(o) / (2e-5 * x.numRows));
    }
    return slopes;
  }

  /** Pooled over the columns. */
  public static double rSquared(DMatrixRMaj actual, DMatrixRMaj expected) {
    DMatrixRMaj sums = CommonOps_DDRM.sumCols(expected, null);
    DMatrixRMaj centred =
        Matrices.of(
            expected.numRows,
            expected.numCols,
            (i, j) -> expected.get(i, j) - sums.get(j) / expected.numRows);
    return 1
        - Matrices.energy(CommonOps_DDRM.subtract(actual, expected, null))
            / Matrices.energy(centred);
  }
}
