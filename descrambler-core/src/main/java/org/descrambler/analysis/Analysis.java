package org.descrambler.analysis;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Once;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The analyses of one weight matrix, outputs x inputs. Each is computed on first use and kept; the
 * arrays that it returns are shared, and must not be changed. Thread-safe.
 */
public final class Analysis {
  private static final int LARGEST_GRAM = 1024;

  private final DMatrixRMaj weights;
  private final Supplier<FrequencyMap> frequencies;
  private final Supplier<SingularVectors> singular;
  private final Supplier<Blocks> blocks;
  private final Supplier<Diagonals> diagonals;
  private final Supplier<DMatrixRMaj> rowGram;
  private final Supplier<DMatrixRMaj> columnGram;
  private final Supplier<List<Finding>> findings;

  private Analysis(DMatrixRMaj weights, @Nullable Analysis source, boolean sameRows) {
    this.weights = weights;
    frequencies = new Once<>(() -> FrequencyMap.of(weights));
    singular =
        new Once<>(
            () ->
                source == null
                    ? SingularVectors.of(weights)
                    : source.singularVectors().turned(weights, sameRows));
    blocks = new Once<>(() -> Blocks.of(weights));
    diagonals = new Once<>(() -> Diagonals.of(weights));
    rowGram = new Once<>(() -> gram(weights));
    columnGram = new Once<>(() -> gram(Matrices.transpose(weights)));
    findings = new Once<>(() -> Findings.of(this));
  }

  /** Analyses a matrix, which must not be changed afterwards. */
  public static Analysis of(DMatrixRMaj weights) {
    return new Analysis(weights, null, false);
  }

  /**
   * Analyses this matrix after a rotation, reusing what the rotation leaves as it is.
   *
   * @param rotated P W for a pre tap, W Pᵀ for a post tap
   */
  public Analysis rotated(DMatrixRMaj rotated, Side side) {
    return new Analysis(rotated, this, side == Side.POST);
  }

  public DMatrixRMaj weights() {
    return weights;
  }

  /** The 2-D spectrum F₊WF₋, and what follows from it (Figures 2, S3 and S4). */
  public FrequencyMap frequencyMap() {
    return frequencies.get();
  }

  /** Singular values, and the leading vectors with their fits (Figure 4). */
  public SingularVectors singularVectors() {
    return singular.get();
  }

  /** Row autocorrelation, block period and block average (Figures S6 and S7). */
  public Blocks blocks() {
    return blocks.get();
  }

  /** The diagonals and their shares of the norm (Figure S8). */
  public Diagonals diagonals() {
    return diagonals.get();
  }

  /** W Wᵀ. Past 1,024 rows, every {@link #gramStep}-th row is used. */
  public DMatrixRMaj rowGram() {
    return rowGram.get();
  }

  /** WᵀW. Past 1,024 columns, every {@link #gramStep}-th column is used. */
  public DMatrixRMaj columnGram() {
    return columnGram.get();
  }

  /** The spacing of the rows or columns in a Gram matrix, given how many there are. */
  public static int gramStep(int count) {
    return (count + LARGEST_GRAM - 1) / LARGEST_GRAM;
  }

  /** +1, -1, or 0 if the matrix is singular; empty unless it is square. */
  public OptionalInt determinantSign() {
    return weights.numRows == weights.numCols
        ? OptionalInt.of(Backends.algebra().determinantSign(weights))
        : OptionalInt.empty();
  }

  /** What the numbers support, in a sentence each. */
  public List<Finding> findings() {
    return findings.get();
  }

  /** Every analysis as an array, by the name of its .npy file. */
  public Map<String, Tensor> arrays() {
    Map<String, Tensor> arrays = new LinkedHashMap<>();
    BiConsumer<String, DMatrixRMaj> matrix =
        (name, m) -> arrays.put(name, Tensor.of(m.data, m.numRows, m.numCols));
    BiConsumer<String, double[]> vector = (name, v) -> arrays.put(name, Tensor.of(v, v.length));
    matrix.accept("spectrum", frequencyMap().spectrum());
    vector.accept("input-response", frequencyMap().inputResponse());
    vector.accept("sine-amplitude", frequencyMap().sineResponse().amplitude());
    matrix.accept("sine-phase", frequencyMap().sineResponse().phase());
    matrix.accept("row-gram", rowGram());
    matrix.accept("column-gram", columnGram());
    vector.accept("singular-values", singularVectors().values());
    matrix.accept("output-vectors", singularVectors().outputs());
    matrix.accept("input-vectors", singularVectors().inputs());
    vector.accept("autocorrelation", blocks().autocorrelation());
    blocks().average().ifPresent(average -> matrix.accept("block-average", average));
    vector.accept("diagonal", diagonals().main());
    vector.accept("diagonal-shares", diagonals().shares());
    return arrays;
  }

  private static DMatrixRMaj gram(DMatrixRMaj rows) {
    int step = gramStep(rows.numRows);
    DMatrixRMaj some =
        Matrices.rows(rows, IntStream.range(0, rows.numRows).filter(i -> i % step == 0).toArray());
    return Backends.algebra().multiply(some, false, some, true);
  }
}
