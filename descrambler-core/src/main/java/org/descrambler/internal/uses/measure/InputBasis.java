package org.descrambler.internal.uses.measure;

import java.util.Arrays;
import java.util.Map;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/**
 * Orthonormal directions of the inputs along which a model is differenced. Each input is measured
 * in its own scale, which is its standard deviation if it has one.
 */
public sealed interface InputBasis {
  int size();

  /** Moves a sample, in place, by a small step along one direction, forwards or back. */
  void move(int direction, int sign, double[] row);

  /** The length of that step. */
  double step(int direction, double[] row);

  /** The slope of each input in its own units, from the slopes along the directions. */
  double[] slopes(double[] along);

  /**
   * The mean of each input's squared slope, from the mean products of the slopes along the
   * directions.
   */
  double[] squaredSlopes(DMatrixRMaj gram);

  /** The components along the directions of a change of the inputs, which is in their own units. */
  double[] components(double[] change);

  /**
   * The share of its scale by which an input is moved: enough to rise above float32's rounding, and
   * little enough for a slope.
   */
  double STEP = 0.05;

  /**
   * Inputs that are moved together: each by itself, unless they are too many.
   *
   * @param members the inputs of each direction
   * @param least for an input that is above zero in all samples, the smallest share of its scale
   *     that a step follows its value down to; 1 for any other
   * @param flags for each direction whose one input has only two values, those two. It is moved
   *     from the one to the other.
   */
  record Blocks(int[][] members, double[] scales, double[] least, Map<Integer, double[]> flags)
      implements InputBasis {
    @Override
    public int size() {
      return members.length;
    }

    @Override
    public void move(int direction, int sign, double[] row) {
      double[] flag = flags.get(direction);
      if (flag != null) {
        row[members[direction][0]] = flag[sign > 0 ? 1 : 0];
        return;
      }
      double each = sign * step(direction, row) / Math.sqrt(members[direction].length);
      for (int j : members[direction]) row[j] += each * scales[j];
    }

    @Override
    public double step(int direction, double[] row) {
      int[] block = members[direction];
      double[] flag = flags.get(direction);
      if (flag != null) return (flag[1] - flag[0]) / (2 * scales[block[0]]);
      if (block.length > 1) return STEP * Math.sqrt(block.length);
      // The model may take a logarithm. Too short a step would be lost in rounding, though.
      return STEP * Math.min(1, Math.max(least[block[0]], row[block[0]] / scales[block[0]]));
    }

    @Override
    public double[] slopes(double[] along) {
      double[] slopes = new double[scales.length];
      for (int i = 0; i < members.length; i++)
        for (int j : members[i]) slopes[j] = along[i] / (Math.sqrt(members[i].length) * scales[j]);
      return slopes;
    }

    @Override
    public double[] squaredSlopes(DMatrixRMaj gram) {
      return Vectors.map(
          slopes(Vectors.map(Matrices.diagonal(gram), Math::sqrt)), slope -> slope * slope);
    }

    @Override
    public double[] components(double[] change) {
      return Vectors.of(
          members.length,
          i ->
              Arrays.stream(members[i]).mapToDouble(j -> change[j] / scales[j]).sum()
                  / Math.sqrt(members[i].length));
    }
  }

  /**
   * The row space of a first dense layer, outside which the model cannot see a change.
   *
   * @param rows one direction in each
   */
  record RowSpace(DMatrixRMaj rows, double[] scales) implements InputBasis {
    @Override
    public int size() {
      return rows.numRows;
    }

    @Override
    public void move(int direction, int sign, double[] row) {
      double step = sign * STEP;
      double[] along = Matrices.row(rows, direction);
      for (int j = 0; j < row.length; j++) row[j] += step * scales[j] * along[j];
    }

    @Override
    public double step(int direction, double[] row) {
      return STEP;
    }

    @Override
    public double[] slopes(double[] along) {
      double[] scaled = Matrices.transposeTimes(rows, Matrices.column(along)).data;
      return Vectors.of(scales.length, j -> scaled[j] / scales[j]);
    }

    @Override
    public double[] squaredSlopes(DMatrixRMaj gram) {
      DMatrixRMaj weighted = Matrices.times(gram, rows);
      return Vectors.of(
          scales.length,
          j ->
              Math.max(0, Matrices.dot(Matrices.column(rows, j), Matrices.column(weighted, j)))
                  / (scales[j] * scales[j]));
    }

    @Override
    public double[] components(double[] change) {
      return Matrices.times(
              rows, Matrices.column(Vectors.of(scales.length, j -> change[j] / scales[j])))
          .data;
    }
  }
}
