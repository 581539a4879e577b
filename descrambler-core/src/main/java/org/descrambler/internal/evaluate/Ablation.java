package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model on a baseline's samples with other weights in some layers. For one thread at a time.
 */
public final class Ablation implements AutoCloseable {
  private static final int MOST_SLOPES = 1 << 15;

  /** The share of a standard deviation by which a signal is shifted, for a slope. */
  private static final double STEP = 0.1;

  private final Baseline baseline;
  private final Trials trials;

  /**
   * @throws InputException with an {@link Obstacle}, if the adapter cannot
   */
  public Ablation(Baseline baseline, List<DenseLayer> layers, int threads) {
    this.baseline = baseline;
    trials =
        baseline
            .network()
            .trials(layers.stream().map(DenseLayer::name).toList(), baseline.batches(), threads)
            .orElseThrow(Obstacle.NO_TRIALS::exception);
  }

  /** Takes a change for each layer, as the methods below do. */
  public Baseline.Closeness closeness(List<Trials.Change> changes) {
    return baseline.compare(baseline.tables(trials.run(changes)));
  }

  public OutputLoss loss(List<Trials.Change> changes) {
    return OutputLoss.of(baseline, baseline.tables(trials.run(changes)));
  }

  /** The outputs of all samples, one after another. */
  public double[] outputs(List<Trials.Change> changes) {
    List<DMatrixRMaj> tables = baseline.tables(trials.run(changes));
    return tables.size() == 1
        ? tables.get(0).data
        : tables.stream().flatMapToDouble(table -> Arrays.stream(table.data)).toArray();
  }

  /** What gives the same on a scale on which the slopes of all outputs can be compared. */
  public Function<List<Trials.Change>, double[]> scores() {
    List<UnaryOperator<double[]>> scales = baseline.answers().stream().map(this::scale).toList();
    return changes -> {
      List<DMatrixRMaj> tables = baseline.tables(trials.run(changes));
      DoubleStream.Builder all = DoubleStream.builder();
      for (int k = 0; k < tables.size(); k++)
        for (int i = 0; i < tables.get(k).numRows; i++)
          Arrays.stream(scales.get(k).apply(Matrices.row(tables.get(k), i))).forEach(all);
      return all.build().toArray();
    };
  }

  /**
   * The probabilities of several classes saturate, so they count by their logarithms. Other values
   * count by the standard deviation of their output, or by their own if they are few.
   */
  private UnaryOperator<double[]> scale(Baseline.Compared answer) {
    boolean several = answer.width() > 1 && answer.width() == answer.values().numCols;
    if (several && answer.info().kind() == OutputInfo.Kind.PROBABILITY)
      return OutputScale.logarithms(0);
    double[] own = Matrices.deviations(answer.values());
    double pooled = Math.sqrt(Matrices.dot(own, own));
    boolean byValue = baseline.hasFewValues();
    return row ->
        Vectors.of(row.length, j -> own[j] > 0 ? row[j] / (byValue ? own[j] : pooled) : 0);
  }

  /**
   * A row for each shift of a signal: how a small part of it changes the outputs of all samples, or
   * a seeded draw of those.
   *
   * @param shifted gives those outputs, one after another, under a shift
   * @param shifts one per row, each a standard deviation long
   */
  public static DMatrixRMaj slopes(UnaryOperator<double[]> shifted, DMatrixRMaj shifts) {
    double[] unshifted = shifted.apply(new double[shifts.numCols]);
    int[] drawn =
        unshifted.length <= MOST_SLOPES
            ? IntStream.range(0, unshifted.length).toArray()
            : new SplittableRandom(0).ints(MOST_SLOPES, 0, unshifted.length).toArray();
    DMatrixRMaj slopes = new DMatrixRMaj(shifts.numRows, drawn.length);
    for (int i = 0; i < shifts.numRows; i++) {
      double[] moved = shifted.apply(Vectors.map(Matrices.row(shifts, i), shift -> STEP * shift));
      for (int j = 0; j < drawn.length; j++)
        slopes.set(
            i,
            j,
            moved.length == unshifted.length ? moved[drawn[j]] - unshifted[drawn[j]] : Double.NaN);
    }
    return slopes;
  }

  @Override
  public void close() {
    trials.close();
  }
}
