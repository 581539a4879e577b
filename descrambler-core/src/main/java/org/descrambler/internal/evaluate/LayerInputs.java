package org.descrambler.internal.evaluate;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.statistics.ColumnCorrelation;
import org.descrambler.internal.statistics.InputMoments;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * What the tapped layers receive from the kept samples: its moments, and how it follows the model's
 * own inputs.
 */
public final class LayerInputs {
  /** In place of an input's index: all inputs side by side, where each is one column of a table. */
  public static final int TABLE = -1;

  private record Pair(String layer, int input) {}

  private final Map<String, InputMoments> moments = new HashMap<>();
  private final Map<Pair, ColumnCorrelation> correlations = new HashMap<>();

  /** Takes a model that gives the probes' tensors first. */
  LayerInputs(
      Job job, List<Probe> probes, List<Batch> batches, Function<Batch, List<Tensor>> model) {
    if (probes.isEmpty()) return;
    Map<String, Sums> sums = new HashMap<>();
    try {
      for (Batch batch : batches) {
        List<Tensor> tensors = model.apply(batch);
        for (int i = 0; i < probes.size(); i++) {
          String layer = probes.get(i).layer();
          DMatrixRMaj rows = Matrices.of(tensors.get(i));
          if (job.settings().control)
            sums.computeIfAbsent(layer, key -> new Sums(rows.numCols)).add(rows);
          for (int input = TABLE; input < batch.inputs().size(); input++)
            correlate(new Pair(layer, input), rows, batch, batch.equals(batches.get(0)));
        }
      }
      sums.forEach((layer, each) -> each.result().ifPresent(found -> moments.put(layer, found)));
    } finally {
      sums.values().forEach(each -> each.block.close());
    }
  }

  /** A pair counts only while both have as many values. */
  private void correlate(Pair pair, DMatrixRMaj received, Batch batch, boolean first) {
    List<Tensor> given =
        pair.input() == TABLE ? batch.inputs() : List.of(batch.inputs().get(pair.input()));
    boolean isTable =
        given.size() > 1 && given.stream().allMatch(column -> column.size() == batch.rows());
    if (given.stream().mapToInt(Tensor::size).sum() != received.getNumElements()
        || isTable != (pair.input() == TABLE)) {
      correlations.remove(pair);
      return;
    }
    if (first) correlations.put(pair, new ColumnCorrelation(received.numCols));
    ColumnCorrelation sums = correlations.get(pair);
    if (sums != null)
      sums.add(
          isTable
              ? Matrices.of(batch.rows(), given.size(), (i, j) -> given.get(j).get(i)).data
              : given.get(0).toDoubles(),
          received.data);
  }

  /**
   * Those of what a tap's weights read; empty without the controls, or unless it can be computed
   * and is finite.
   */
  public Optional<InputMoments> moments(TapSite site) {
    return Optional.ofNullable(moments.get(site.readers().get(0).name()));
  }

  /** Between one of the model's inputs and a layer's; empty if they differ in size. */
  public Optional<ColumnCorrelation> correlation(int input, DenseLayer layer) {
    return Optional.ofNullable(correlations.get(new Pair(layer.name(), input)));
  }

  private static final class Sums {
    private final double[] total;
    private final int[] columns;
    private final MomentAccumulator block;
    private long count;

    Sums(int width) {
      total = new double[width];
      columns = Matrices.someIndices(width, InputMoments.WIDEST);
      block = new MomentAccumulator(columns.length);
    }

    void add(DMatrixRMaj rows) {
      for (int i = 0; i < rows.numRows; i++)
        for (int j = 0; j < total.length; j++) total[j] += rows.unsafe_get(i, j);
      count += rows.numRows;
      block.add(
          Matrices.tensor(
              Matrices.of(rows.numRows, columns.length, (i, j) -> rows.unsafe_get(i, columns[j]))));
    }

    Optional<InputMoments> result() {
      if (count == 0 || !Matrices.finite(total)) return Optional.empty();
      return Optional.of(
          new InputMoments(Vectors.map(total, sum -> sum / (double) count), block.moments()));
    }
  }
}
