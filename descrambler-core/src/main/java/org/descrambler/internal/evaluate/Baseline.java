package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * What the unchanged model answers to the kept samples, and how close other answers come to that.
 */
public final class Baseline {
  /** The multiplications in dense layers that one trial of every tap may take. */
  private static final double BUDGET = 2e10;

  /** R², and the share of rows that keep their class; NaN unless the model is a classifier. */
  public record Closeness(double rSquared, double agreement) {}

  private final List<Batch> batches;
  private final boolean costly;

  /** By its index among the model's, each answer that can be compared: a tensor for each batch. */
  private final Map<Integer, List<Tensor>> answers = new TreeMap<>();

  private final double variation;
  private final int classes;

  /** Where a single score names one of two classes, the value between them. */
  private final double threshold;

  /**
   * Runs the kept samples, or fewer if the model is costly.
   *
   * @param steps how many signals a sample gives at a tap
   * @param scored whether the targets show that the model is a classifier
   * @throws InputException with the reason, if there is nothing to compare
   */
  public static Baseline of(ModelEvaluator model, double steps, boolean scored) {
    double cost =
        steps
            * model.job().plan().sites().size()
            * (double) MemoryPlan.denseWeights(model.job().network());
    List<Batch> kept = model.kept();
    int all = kept.stream().mapToInt(Batch::rows).sum();
    int samples = (int) Math.min(all, Math.max(TestSamples.FEWEST, BUDGET / cost));
    List<Batch> batches =
        samples == all
            ? kept
            : TestSamples.drawn(
                kept, samples, kept.stream().mapToInt(Batch::rows).max().orElseThrow());
    return new Baseline(model, batches, scored, cost * samples > BUDGET / 10);
  }

  /** The same for these samples, whatever they cost. */
  public static Baseline of(ModelEvaluator model, List<Batch> batches, boolean scored) {
    return new Baseline(model, batches, scored, false);
  }

  private Baseline(ModelEvaluator model, List<Batch> batches, boolean scored, boolean costly) {
    this.batches = batches;
    this.costly = costly;
    List<Answer> outputs = model.job().network().answers();
    if (outputs.isEmpty())
      throw new InputException("no output of the model gives real numbers that can be computed");
    for (int i = 0; i < outputs.size(); i++) {
      String name = outputs.get(i).name();
      List<Tensor> given =
          batches.stream().map(batch -> Masks.realSteps(model.output(name, batch), batch)).toList();
      // A random output differs from itself.
      boolean repeats =
          Arrays.equals(
              given.get(0).toDoubles(),
              Masks.realSteps(model.run(name, batches.get(0)), batches.get(0)).toDoubles());
      if (repeats && given.stream().map(Tensor::toDoubles).allMatch(Matrices::finite))
        answers.put(i, given);
    }
    variation = answers.values().stream().mapToDouble(this::variation).sum();
    if (answers.isEmpty())
      throw new InputException("the model's outputs are random, or not finite");
    if (!(variation > 0))
      throw new InputException("the model's outputs are the same for all the samples tried");
    List<Tensor> given = answers.values().iterator().next();
    DMatrixRMaj first = table(given);
    long[] shape = given.get(0).shape();
    // A sequence has its classes along the last axis.
    int width =
        shape.length > 2 && shape[shape.length - 1] > 1
            ? (int) shape[shape.length - 1]
            : first.numCols;
    boolean classifier =
        scored
            || AxisInference.areClasses(
                DMatrixRMaj.wrap(first.getNumElements() / width, width, first.data));
    classes = classifier && answers.size() == 1 ? width : 0;
    threshold = Arrays.stream(first.data).allMatch(AxisInference::isProbability) ? 0.5 : 0;
  }

  List<Batch> batches() {
    return batches;
  }

  /** By its index among the model's, each answer that can be compared. */
  Map<Integer, List<Tensor>> answers() {
    return answers;
  }

  /** The indices of the answers that can be compared. */
  public Set<Integer> compared() {
    return answers.keySet();
  }

  public int samples() {
    return batches.stream().mapToInt(Batch::rows).sum();
  }

  /** Whether the outputs differ so much in scale that the small ones hardly count. */
  public boolean isUneven() {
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

  /** Whether the outputs are a few quantities, each of which matters by itself. */
  boolean hasFewValues() {
    return classes == 0
        && answers.values().stream().mapToInt(tensors -> table(tensors).numCols).sum()
            <= CrossMoments.FEW;
  }

  /** Whether a trial of every tap takes over a tenth of the budget. */
  public boolean isCostly() {
    return costly;
  }

  /** A row for each sample; or where samples differ in length, for each step. */
  DMatrixRMaj table(List<Tensor> tensors) {
    long[] sizes =
        IntStream.range(0, tensors.size())
            .mapToLong(i -> tensors.get(i).size() / batches.get(i).rows())
            .distinct()
            .toArray();
    long[] shape = tensors.get(0).shape();
    boolean whole =
        sizes.length == 1
            && IntStream.range(0, tensors.size())
                .allMatch(i -> tensors.get(i).rows() == batches.get(i).rows());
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
      List<Tensor> given = answer(trial, answer.getKey());
      for (int i = 0; i < batches.size(); i++) {
        double[] expected = answer.getValue().get(i).toDoubles();
        double[] actual = given.get(i).toDoubles();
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

  /** What trials give for one answer: a tensor for each batch, without padded steps. */
  List<Tensor> answer(List<List<Tensor>> trial, int index) {
    return IntStream.range(0, batches.size())
        .mapToObj(i -> Masks.realSteps(trial.get(i).get(index), batches.get(i)))
        .toList();
  }

  /** What trials give for the answers that can be compared, one value after another. */
  double[] flattened(List<List<Tensor>> trial) {
    List<Tensor> parts =
        answers.keySet().stream().flatMap(index -> answer(trial, index).stream()).toList();
    double[] all = new double[parts.stream().mapToInt(Tensor::size).sum()];
    int filled = 0;
    for (Tensor part : parts) {
      System.arraycopy(part.toDoubles(), 0, all, filled, part.size());
      filled += part.size();
    }
    return all;
  }

  private int winner(double[] scores, int from) {
    if (classes == 1) return scores[from] > threshold ? 1 : 0;
    return Matrices.largest(Arrays.copyOfRange(scores, from, from + classes));
  }
}
