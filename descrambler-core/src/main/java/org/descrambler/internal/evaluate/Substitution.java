package org.descrambler.internal.evaluate;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model on a baseline's samples with other weights in some layers. For one thread at a time.
 */
public final class Substitution implements AutoCloseable {
  private final Baseline baseline;
  private final Trials trials;
  private final Map<Integer, UnaryOperator<double[]>> scales = new HashMap<>();

  /**
   * @throws InputException with the reason, if the adapter cannot
   */
  public Substitution(Job job, List<DenseLayer> layers, Baseline baseline) {
    this.baseline = baseline;
    trials =
        job.network()
            .trials(
                layers.stream().map(DenseLayer::name).toList(),
                baseline.batches(),
                job.settings().threads)
            .orElseThrow(
                () ->
                    new InputException(
                        "the adapter for %s cannot run a model with changed weights",
                        job.network().reader().format()));
  }

  /** Takes a change for each layer. */
  public OutputLoss run(List<Trials.Change> changes) {
    return OutputLoss.of(baseline, trials.run(changes));
  }

  /** The outputs, one after another, on a scale on which their slopes can be compared. */
  public double[] scores(List<Trials.Change> changes) {
    List<List<Tensor>> trial = trials.run(changes);
    return baseline.answers().keySet().stream()
        .flatMapToDouble(
            index -> {
              DMatrixRMaj values = baseline.table(baseline.answer(trial, index));
              UnaryOperator<double[]> scale = scales.computeIfAbsent(index, this::scale);
              return IntStream.range(0, values.numRows)
                  .boxed()
                  .flatMapToDouble(i -> Arrays.stream(scale.apply(Matrices.row(values, i))));
            })
        .toArray();
  }

  /**
   * Probabilities saturate, so they count by their logarithms. Other values count by the standard
   * deviation of their output, or by their own if they are few.
   */
  private UnaryOperator<double[]> scale(int answer) {
    DMatrixRMaj values = baseline.table(requireNonNull(baseline.answers().get(answer)));
    if (AxisInference.areClasses(values)) return OutputScale::logarithms;
    double[] own = Vectors.of(values.numCols, j -> Vectors.deviation(Matrices.column(values, j)));
    double pooled = Math.sqrt(Matrices.dot(own, own));
    boolean byValue = baseline.hasFewValues();
    return row ->
        Vectors.of(row.length, j -> own[j] > 0 ? row[j] / (byValue ? own[j] : pooled) : 0);
  }

  @Override
  public void close() {
    trials.close();
  }
}
