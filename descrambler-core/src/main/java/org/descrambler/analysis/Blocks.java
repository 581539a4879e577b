package org.descrambler.analysis;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jtransforms.fft.DoubleFFT_1D;

/** Repeats along the inputs of a matrix. No rotation of its outputs changes them. */
public final class Blocks {
  private static final int SHORTEST = 4;

  private final double[] autocorrelation;
  private final int period;
  private final Supplier<Optional<DMatrixRMaj>> average;

  private Blocks(DMatrixRMaj w, double[] autocorrelation) {
    this.autocorrelation = autocorrelation;
    period = detect(autocorrelation, w.numRows);
    average =
        new Lazy<>(() -> period == 0 ? Optional.empty() : Optional.of(filteredAverage(w, period)));
  }

  static Blocks of(DMatrixRMaj w) {
    int n = w.numCols;
    int size = 2 * Integer.highestOneBit(2 * n - 1);
    DoubleFFT_1D transform = new DoubleFFT_1D(size);
    // The rows' power spectra are summed in the transform's packed layout, and inverted once.
    double[] power = new double[size];
    double[] row = new double[size];
    for (int i = 0; i < w.numRows; i++) {
      double mean = 0;
      for (int j = 0; j < n; j++) mean += w.unsafe_get(i, j) / n;
      for (int j = 0; j < size; j++) row[j] = j < n ? w.unsafe_get(i, j) - mean : 0;
      transform.realForward(row);
      for (int j = 0; j < size; j++) power[j < 2 ? j : j & ~1] += row[j] * row[j];
    }
    transform.realInverse(power, true);
    return new Blocks(w, Vectors.of(n, lag -> power[0] > 0 ? power[lag] / power[0] : 0));
  }

  /** The autocorrelation of the rows, summed over them, by lag; 1 at lag 0. */
  public double[] autocorrelation() {
    return autocorrelation;
  }

  /** The length of a block, if the autocorrelation has a sharp peak at a divisor of the width. */
  public OptionalInt period() {
    return period == 0 ? OptionalInt.empty() : OptionalInt.of(period);
  }

  /** The mean of the blocks, without its insignificant singular values. */
  public Optional<DMatrixRMaj> average() {
    return average.get();
  }

  private static int detect(double[] r, int rows) {
    int n = r.length;
    double floor = 6 / Math.sqrt((double) rows * n);
    double[] prominence = new double[n / 2 + 1];
    for (int lag = SHORTEST; lag <= n / 2; lag++) {
      if (n % lag != 0 || r[lag] < floor) continue;
      // A peak may be some lags wide. The crest of a wave is none: its troughs are as deep as it is
      // high.
      int flank = Math.max(1, lag / 4);
      double height = r[lag] - Math.max(r[lag - flank], r[lag + flank]);
      double summit = Arrays.stream(r, lag - flank, lag + flank + 1).max().orElseThrow();
      double trough = Arrays.stream(r, 1, lag).min().orElseThrow();
      if (height > Math.max(floor, summit / 2) && trough > -summit * 0.75) prominence[lag] = height;
    }
    double best = Arrays.stream(prominence).max().orElseThrow();
    return best == 0
        ? 0
        : IntStream.range(0, prominence.length)
            .filter(lag -> prominence[lag] >= best / 2)
            .findFirst()
            .orElseThrow();
  }

  private static DMatrixRMaj mean(DMatrixRMaj w, int period) {
    DMatrixRMaj mean = new DMatrixRMaj(w.numRows, period);
    for (int i = 0; i < w.numRows; i++)
      for (int j = 0; j < w.numCols; j++)
        mean.add(i, j % period, w.unsafe_get(i, j) * period / w.numCols);
    return mean;
  }

  private static DMatrixRMaj filteredAverage(DMatrixRMaj w, int period) {
    LinearAlgebra.Svd svd = Backends.algebra().svd(mean(w, period));
    int rank = SingularVectors.significant(svd.values(), Math.max(w.numRows, period));
    return Matrices.times(
        Matrices.of(w.numRows, rank, (i, j) -> svd.u().get(i, j) * svd.values()[j]),
        Matrices.rows(svd.vt(), 0, rank));
  }

  /** States the period. */
  record Period() implements Study {
    @Override
    public List<Finding> findings(Analysis analysis) {
      Blocks blocks = analysis.blocks();
      // Blocks need their inputs in a fixed order, but not neighbours that resemble one another.
      Axis inputs = analysis.columns();
      boolean counted =
          inputs.kind() == Axis.Kind.LABELS
              && inputs.labels().isEmpty()
              && !inputs.evidence().isEmpty();
      if (blocks.period == 0 || !(analysis.columnsOrdered() || counted)) return List.of();
      return List.of(
          Finding.Kind.BLOCK_PERIOD.found(
              Map.of("period", (double) blocks.period),
              "The rows repeat every %d inputs, in %d blocks (autocorrelation %.2f).",
              blocks.period,
              analysis.weights().numCols / blocks.period,
              blocks.autocorrelation[blocks.period]));
    }

    @Override
    public Optional<Finding> tested(Finding finding, FindingAblation trial) {
      DMatrixRMaj w = trial.analysis().weights();
      DMatrixRMaj mean = mean(w, trial.analysis().blocks().period);
      return trial.keeping(
          Matrices.of(w.numRows, w.numCols, (i, j) -> mean.unsafe_get(i, j % mean.numCols)),
          finding,
          "with every block replaced by their mean");
    }

    @Override
    public Map<String, Tensor> arrays(Analysis analysis) {
      Map<String, Tensor> arrays = new HashMap<>();
      arrays.put("autocorrelation", Matrices.tensor(analysis.blocks().autocorrelation));
      analysis
          .blocks()
          .average()
          .ifPresent(mean -> arrays.put("block-average", Matrices.tensor(mean)));
      return arrays;
    }
  }
}
