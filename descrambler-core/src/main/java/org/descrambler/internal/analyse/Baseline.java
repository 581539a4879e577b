package org.descrambler.internal.analyse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.gather.CrossMoments;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * What the unchanged model answers to the kept samples, and how close other answers come to that.
 */
final class Baseline {
  /** The multiplications in dense layers that one trial of every tap may take. */
  private static final double BUDGET = 2e10;

  private static final int FEWEST_SAMPLES = 128;

  /** R², and the share of rows that keep their class; NaN unless the model is a classifier. */
  record Closeness(double rSquared, double agreement) {}

  private final List<Batch> batches = new ArrayList<>();
  private final boolean costly;

  /** By its index among the model's, each answer that can be compared: a tensor for each batch. */
  private final Map<Integer, List<Tensor>> answers = new TreeMap<>();

  private final double variation;
  private final int classes;

  /** Where a single score names one of two classes, the value between them. */
  private final double threshold;

  /**
   * @throws InputException with the reason, if there is nothing to compare
   */
  Baseline(Job job, SampleSummary source, List<SolvedTap> taps) {
    Network network = job.network();
    int wanted =
        (int)
            Math.max(
                FEWEST_SAMPLES, Math.min(Integer.MAX_VALUE, BUDGET / cost(network, source, taps)));
    for (Batch batch : source.pieces()) if (samples() < wanted) batches.add(batch);
    costly = cost(network, source, taps) * samples() > BUDGET / 10;
    if (network.answers().isEmpty())
      throw new InputException("no output of the model gives real numbers that can be computed");
    for (int i = 0; i < network.answers().size(); i++) {
      try (ActivationPropagator model =
          network.signals(List.of(), network.answers().get(i).name(), job.settings().threads)) {
        List<Tensor> given = batches.stream().map(batch -> model.run(batch).get(0)).toList();
        // A random output differs from itself.
        boolean repeats =
            Arrays.equals(given.get(0).toDoubles(), model.run(batches.get(0)).get(0).toDoubles());
        if (repeats && given.stream().map(Tensor::toDoubles).allMatch(Matrices::finite))
          answers.put(i, given);
      }
    }
    variation = answers.values().stream().mapToDouble(this::variation).sum();
    if (answers.isEmpty())
      throw new InputException("the model's outputs are random, or not finite");
    if (!(variation > 0))
      throw new InputException("the model's outputs are the same for all the samples tried");
    List<Tensor> given = answers.values().iterator().next();
    DMatrixRMaj first = table(given);
    boolean scored = source.task().filter(task -> task.accuracy().isPresent()).isPresent();
    long[] shape = given.get(0).shape();
    // A sequence has its classes along the last axis.
    int width =
        shape.length > 2 && shape[shape.length - 1] > 1
            ? (int) shape[shape.length - 1]
            : first.numCols;
    boolean classifier =
        scored
            || (width > 1
                && new AxisInference(
                        Reference.Kind.OUTPUT,
                        DMatrixRMaj.wrap(first.getNumElements() / width, width, first.data),
                        new long[0],
                        List.of())
                    .areClasses());
    classes = classifier && answers.size() == 1 ? width : 0;
    threshold = Arrays.stream(first.data).allMatch(value -> value >= 0 && value <= 1) ? 0.5 : 0;
  }

  private static double cost(Network network, SampleSummary source, List<SolvedTap> taps) {
    double steps =
        Math.max(
            1,
            taps.stream()
                .mapToDouble(tap -> (double) tap.signals().count() / (double) source.samples())
                .average()
                .orElse(1));
    return steps * taps.size() * (double) MemoryPlan.denseWeights(network);
  }

  List<Batch> batches() {
    return batches;
  }

  int samples() {
    return batches.stream().mapToInt(Batch::rows).sum();
  }

  /** Whether the outputs differ so much in scale that the small ones hardly count. */
  boolean isUneven() {
    return classes == 0
        && CrossMoments.isUneven(
            answers.values().stream()
                .map(this::table)
                .flatMapToDouble(
                    rows ->
                        Arrays.stream(
                            CrossMoments.of(rows, new DMatrixRMaj(rows.numRows, 1)).spread()))
                .toArray());
  }

  /** Whether a trial of every tap takes over a tenth of the budget. */
  boolean isCostly() {
    return costly;
  }

  /** A row for each sample; or where samples differ in length, for each step. */
  private DMatrixRMaj table(List<Tensor> tensors) {
    long[] sizes =
        IntStream.range(0, tensors.size())
            .mapToLong(i -> tensors.get(i).size() / batches.get(i).rows())
            .distinct()
            .toArray();
    long[] shape = tensors.get(0).shape();
    boolean whole = sizes.length == 1 && tensors.get(0).rows() == batches.get(0).rows();
    double[] values =
        tensors.stream().flatMapToDouble(tensor -> Arrays.stream(tensor.toDoubles())).toArray();
    int width = (int) Math.max(1, whole ? sizes[0] : shape[shape.length - 1]);
    return values.length % width == 0
        ? DMatrixRMaj.wrap(values.length / width, width, values)
        : DMatrixRMaj.wrap(values.length, 1, values);
  }

  /** Σ (y − mean)², with a mean for each column; 0 if that is only rounding. */
  private double variation(List<Tensor> tensors) {
    DMatrixRMaj rows = table(tensors);
    CrossMoments moments = CrossMoments.of(rows, new DMatrixRMaj(rows.numRows, 1));
    return IntStream.range(0, rows.numCols)
        .filter(moments::varies)
        .mapToDouble(j -> moments.spread()[j])
        .sum();
  }

  /** Takes what trials give. Answers of another size, or that are not finite, have an R² of −∞. */
  Closeness compare(List<List<Tensor>> trial) {
    double error = 0;
    double rows = 0;
    double agreeing = 0;
    for (Map.Entry<Integer, List<Tensor>> answer : answers.entrySet()) {
      for (int i = 0; i < batches.size(); i++) {
        double[] expected = answer.getValue().get(i).toDoubles();
        double[] actual = trial.get(i).get(answer.getKey()).toDoubles();
        if (actual.length != expected.length || !Matrices.finite(actual))
          return new Closeness(Double.NEGATIVE_INFINITY, classes > 0 ? 0 : Double.NaN);
        for (int j = 0; j < actual.length; j++)
          error += (actual[j] - expected[j]) * (actual[j] - expected[j]);
        for (int from = 0; classes > 0 && from < actual.length; from += classes) {
          rows++;
          if (winner(actual, from) == winner(expected, from)) agreeing++;
        }
      }
    }
    return new Closeness(1 - error / variation, agreeing / rows);
  }

  private int winner(double[] scores, int from) {
    if (classes == 1) return scores[from] > threshold ? 1 : 0;
    return Matrices.largest(Arrays.copyOfRange(scores, from, from + classes));
  }
}
