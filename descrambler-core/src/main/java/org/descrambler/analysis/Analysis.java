package org.descrambler.analysis;

import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * The analyses of one weight matrix, outputs x inputs. Each is computed on first use and kept; the
 * arrays that it returns are shared, and must not be changed. Thread-safe.
 */
public final class Analysis {
  private static final int LARGEST_GRAM = 1024;

  private final DMatrixRMaj weights;
  private final Supplier<SingularVectors> singular;
  private final Map<String, Supplier<?>> parts;
  private final Axis rows;
  private final Axis columns;
  private final Supplier<List<Finding>> findings =
      new Lazy<>(
          () -> Finding.Kind.studies().flatMap(study -> study.findings(this).stream()).toList());

  private Analysis(DMatrixRMaj weights, Supplier<SingularVectors> singular) {
    this.weights = weights;
    this.singular = new Lazy<>(singular);
    parts = new ConcurrentHashMap<>();
    rows = Axis.neurons(weights.numRows);
    columns = Axis.neurons(weights.numCols);
  }

  private Analysis(Analysis same, Axis rows, Axis columns) {
    weights = same.weights;
    singular = same.singular;
    parts = same.parts;
    this.rows = rows;
    this.columns = columns;
  }

  /**
   * The same analyses, with findings that respect what the rows and columns are. Until this is
   * said, both count as descrambled neurons. An axis may cover only the first rows or columns.
   */
  public Analysis along(Axis rowAxis, Axis columnAxis) {
    return new Analysis(this, rowAxis.sized(weights.numRows), columnAxis.sized(weights.numCols));
  }

  Axis rows() {
    return rows;
  }

  Axis columns() {
    return columns;
  }

  /** The part of the weights that the axes cover. */
  DMatrixRMaj onAxes() {
    boolean whole = rows.size() == weights.numRows && columns.size() == weights.numCols;
    return whole ? weights : Matrices.resized(weights, rows.size(), columns.size());
  }

  boolean rowsOrdered() {
    return rows.isOrdered() && rows.size() == weights.numRows;
  }

  boolean columnsOrdered() {
    return columns.isOrdered() && columns.size() == weights.numCols;
  }

  /** A named part of some analysis that does not depend on the axes, computed on first use. */
  @SuppressWarnings("unchecked") // One name always stands for one type.
  <T> T part(String name, Supplier<T> compute) {
    return (T) parts.computeIfAbsent(name, key -> new Lazy<>(compute)).get();
  }

  /** Analyses a matrix, which must not be changed afterwards. */
  public static Analysis of(DMatrixRMaj weights) {
    return new Analysis(weights, () -> SingularVectors.of(weights));
  }

  /**
   * Analyses this matrix after a rotation, reusing what the rotation leaves as it is.
   *
   * @param rotated P W for a pre tap, W Pᵀ for a post tap
   */
  public Analysis rotated(DMatrixRMaj rotated, Side side) {
    return new Analysis(rotated, () -> singularVectors().turned(rotated, side == Side.POST));
  }

  public DMatrixRMaj weights() {
    return weights;
  }

  /** The 2-D spectrum F₊WF₋, and what follows from it (Figures 2, S3 and S4). */
  public FrequencyMap frequencyMap() {
    return part("frequencies", () -> FrequencyMap.of(weights));
  }

  /** Singular values, and the leading vectors with their fits (Figure 4). */
  public SingularVectors singularVectors() {
    return singular.get();
  }

  /** Row autocorrelation, block period and block average (Figures S6 and S7). */
  public Blocks blocks() {
    return part("blocks", () -> Blocks.of(weights));
  }

  /** The diagonals and their shares of the norm (Figure S8). */
  public Diagonals diagonals() {
    return part("diagonals", () -> Diagonals.of(weights));
  }

  /** W Wᵀ. Past 1,024 rows, every {@link #gramStep}-th row is used. */
  public DMatrixRMaj rowGram() {
    return part("rowGram", () -> gram(weights));
  }

  /** WᵀW. Past 1,024 columns, every {@link #gramStep}-th column is used. */
  public DMatrixRMaj columnGram() {
    return part("columnGram", () -> gram(Matrices.transpose(weights)));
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

  /** What the weights alone support, in a sentence each. */
  public List<Finding> findings() {
    return findings.get();
  }

  /**
   * The findings that survive an intervention, where there is one for their kind, with its fidelity
   * among their values.
   *
   * @param fidelity runs the model with other weights in place of these
   * @param components the curve of the tap that they belong to
   */
  public List<Finding> findings(ToDoubleFunction<DMatrixRMaj> fidelity, Fidelity components) {
    FindingAblation trial = new FindingAblation(this, fidelity, components);
    return findings().stream()
        .flatMap(finding -> finding.kind().study().tested(finding, trial).stream())
        .toList();
  }

  /** Every analysis as an array, by the name of its .npy file. */
  public Map<String, Tensor> arrays() {
    Map<String, Tensor> arrays = new TreeMap<>();
    Finding.Kind.studies().forEach(study -> arrays.putAll(study.arrays(this)));
    return arrays;
  }

  private static DMatrixRMaj gram(DMatrixRMaj rows) {
    int step = gramStep(rows.numRows);
    DMatrixRMaj some =
        Matrices.rows(rows, IntStream.range(0, rows.numRows).filter(i -> i % step == 0).toArray());
    return Matrices.timesTranspose(some, some);
  }
}
