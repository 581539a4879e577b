package org.descrambler.analysis;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;

/** W = U S Vᵀ (12): all singular values, and up to six leading vectors on each side. */
public final class SingularVectors {
  private static final int LEADING = 6;

  private final double[] values;
  private final DMatrixRMaj outputs;
  private final DMatrixRMaj inputs;
  private final Supplier<List<Fits>> outputFits;
  private final Supplier<List<Fits>> inputFits;

  /** The two fits of one vector. */
  public record Fits(CurveFit sinusoid, CurveFit chebyshev) {}

  private SingularVectors(double[] values, DMatrixRMaj outputs, DMatrixRMaj inputs) {
    this.values = values;
    this.outputs = outputs;
    this.inputs = inputs;
    outputFits = new Lazy<>(() -> fits(outputs));
    inputFits = new Lazy<>(() -> fits(inputs));
  }

  /** From the smaller Gram matrix, which resolves values down to 1e-8 of the largest. */
  static SingularVectors of(DMatrixRMaj w) {
    DMatrixRMaj gram = Matrices.smallerGram(w);
    LinearAlgebra.Eigen eigen = Backends.algebra().eigen(gram, Math.min(LEADING, gram.numRows));
    double[] values = Vectors.map(eigen.values(), value -> Math.sqrt(Math.max(0, value)));
    int count =
        (int)
            Arrays.stream(values).limit(LEADING).filter(value -> value > 1e-6 * values[0]).count();
    DMatrixRMaj known = Matrices.rows(eigen.vectors(), 0, count);
    for (int i = 0; i < count; i++) {
      double[] row = Matrices.row(known, i);
      if (Arrays.stream(row).max().orElseThrow() < -Arrays.stream(row).min().orElseThrow())
        Matrices.negateRow(known, i);
    }
    return from(values, known, w, w.numRows <= w.numCols);
  }

  /** The same for a rotated matrix, in which one side's vectors and the values are unchanged. */
  SingularVectors turned(DMatrixRMaj rotated, boolean sameOutputs) {
    return from(values, sameOutputs ? outputs : inputs, rotated, sameOutputs);
  }

  private static SingularVectors from(
      double[] values, DMatrixRMaj known, DMatrixRMaj w, boolean knownOutputs) {
    DMatrixRMaj scaled = Backends.algebra().multiply(known, false, w, !knownOutputs);
    DMatrixRMaj other =
        Matrices.of(scaled.numRows, scaled.numCols, (i, j) -> scaled.unsafe_get(i, j) / values[i]);
    return knownOutputs
        ? new SingularVectors(values, known, other)
        : new SingularVectors(values, other, known);
  }

  /** All singular values, falling. */
  public double[] values() {
    return values;
  }

  /** What the layer sends out: the leading columns of U, one per row. */
  public DMatrixRMaj outputs() {
    return outputs;
  }

  /** What it listens for: the leading columns of V, one per row. */
  public DMatrixRMaj inputs() {
    return inputs;
  }

  public List<Fits> outputFits() {
    return outputFits.get();
  }

  public List<Fits> inputFits() {
    return inputFits.get();
  }

  /** (Σσ²)²/Σσ⁴: how many equal singular values would spread the norm as evenly. */
  public double effectiveRank() {
    double fourth = Arrays.stream(values).map(value -> Math.pow(value, 4)).sum();
    return fourth > 0 ? Math.pow(Matrices.dot(values, values), 2) / fourth : 0;
  }

  /** How many values stand above the noise; all of them if none does. */
  public int suggestedRank() {
    return significant(values, Math.max(outputs.numCols, inputs.numCols));
  }

  /** Gavish and Donoho's threshold for unknown noise: ω(β) times the median singular value. */
  static int significant(double[] values, int longerSide) {
    double beta = (double) values.length / longerSide;
    double threshold =
        Math.max(
            1e-6 * values[0],
            (0.56 * Math.pow(beta, 3) - 0.95 * beta * beta + 1.82 * beta + 1.43)
                * values[values.length / 2]);
    int above = (int) Arrays.stream(values).filter(value -> value > threshold).count();
    return above > 0 ? above : values.length;
  }

  private static List<Fits> fits(DMatrixRMaj vectors) {
    return IntStream.range(0, vectors.numRows)
        .mapToObj(i -> Matrices.row(vectors, i))
        .map(y -> new Fits(CurveFit.sinusoid(y), CurveFit.chebyshev(y)))
        .toList();
  }
}
