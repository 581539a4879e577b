package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** What the unchanged model answers to some samples, and how close other answers come to that. */
public final class Baseline {
  /** R², and the share of rows that keep their class; NaN unless the model is a classifier. */
  public record Closeness(double rSquared, double agreement) {}

  /**
   * An answer that can be compared.
   *
   * @param index its place among the model's
   * @param width how many values one prediction has
   */
  record Compared(int index, OutputInfo info, DMatrixRMaj values, int width) {}

  private final Network network;
  private final List<Batch> batches;
  private final boolean costly;
  private final List<Compared> answers = new ArrayList<>();
  private final double variation;

  /**
   * Runs the kept samples, or fewer if the model is costly.
   *
   * @throws InputException with an {@link Obstacle}, if there is nothing to compare
   */
  public static Baseline of(KeptSamples kept) {
    RunBudget everyTap = kept.budget().times(kept.model().job().plan().sites().size());
    int all = kept.batches().stream().mapToInt(Batch::rows).sum();
    int samples = Math.min(all, everyTap.samples(RunBudget.Allowance.ABLATION));
    int rows = kept.batches().stream().mapToInt(Batch::rows).max().orElseThrow();
    List<Batch> batches =
        samples == all ? kept.batches() : Batches.drawn(kept.batches(), samples, rows);
    return new Baseline(kept, batches, samples > everyTap.runs(RunBudget.Allowance.ABLATION) / 10);
  }

  /** The same for these samples, whatever they cost. */
  public static Baseline of(KeptSamples kept, List<Batch> batches) {
    return new Baseline(kept, batches, false);
  }

  private Baseline(KeptSamples kept, List<Batch> batches, boolean costly) {
    this.batches = batches;
    this.costly = costly;
    ModelEvaluator model = kept.model();
    network = model.job().network();
    List<Answer> outputs = network.answers();
    if (outputs.isEmpty()) throw Obstacle.NO_ANSWER.exception();

    for (int i = 0; i < outputs.size(); i++) {
      String name = outputs.get(i).name();
      List<Tensor> given =
          batches.stream().map(batch -> Masks.realSteps(model.output(name, batch), batch)).toList();
      DMatrixRMaj values = table(given);
      if (!Matrices.finite(values.data)) continue;
      boolean repeats =
          Arrays.equals(
              given.get(0).toDoubles(),
              Masks.realSteps(model.run(name, batches.get(0)), batches.get(0)).toDoubles());

      // A sequence has its classes along the last axis.
      long[] shape = given.get(0).shape();
      int width =
          shape.length > 2 && shape[shape.length - 1] > 1
              ? (int) shape[shape.length - 1]
              : values.numCols;
      DMatrixRMaj predictions =
          DMatrixRMaj.wrap(values.getNumElements() / width, width, values.data);
      if (repeats) answers.add(new Compared(i, kept.outputInfo(name, predictions), values, width));
    }
    if (answers.isEmpty()) throw Obstacle.UNREPEATABLE.exception();
    variation = answers.stream().map(Compared::values).mapToDouble(RSquared::variation).sum();
    if (!(variation > 0)) throw Obstacle.SAME_ANSWERS.exception();
  }

  Network network() {
    return network;
  }

  List<Batch> batches() {
    return batches;
  }

  List<Compared> answers() {
    return answers;
  }

  /** The names of the answers that can be compared. */
  public List<String> compared() {
    return answers.stream().map(answer -> answer.info().name()).toList();
  }

  public int samples() {
    return batches.stream().mapToInt(Batch::rows).sum();
  }

  private boolean hasClasses() {
    return answers.size() == 1 && answers.get(0).info().hasClasses();
  }

  /** Whether the outputs differ so much in scale that the small ones hardly count. */
  public boolean isUneven() {
    double[] variances =
        answers.stream()
            .flatMapToDouble(answer -> Arrays.stream(Matrices.deviations(answer.values())))
            .map(each -> each * each)
            .toArray();
    return !hasClasses() && RSquared.isUneven(variances);
  }

  /** Whether the outputs are a few quantities, each of which matters by itself. */
  boolean hasFewValues() {
    return !hasClasses()
        && answers.stream().mapToInt(answer -> answer.values().numCols).sum() <= RSquared.FEW;
  }

  /** Whether an ablation of every tap takes over a tenth of its allowance. */
  public boolean isCostly() {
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
    boolean whole =
        sizes.length == 1
            && IntStream.range(0, tensors.size())
                .allMatch(i -> tensors.get(i).rows() == batches.get(i).rows());
    double[] values = new double[tensors.stream().mapToInt(Tensor::size).sum()];
    int filled = 0;
    for (Tensor part : tensors) {
      System.arraycopy(part.toDoubles(), 0, values, filled, part.size());
      filled += part.size();
    }
    int width = (int) Math.max(1, whole ? sizes[0] : shape[shape.length - 1]);
    return values.length % width == 0
        ? DMatrixRMaj.wrap(values.length / width, width, values)
        : DMatrixRMaj.wrap(values.length, 1, values);
  }

  /**
   * Takes the answers of each batch, as trials give them, and returns a table for each that can be
   * compared.
   */
  List<DMatrixRMaj> tables(List<List<Tensor>> trial) {
    return answers.stream()
        .map(
            answer ->
                table(
                    IntStream.range(0, batches.size())
                        .mapToObj(
                            i -> Masks.realSteps(trial.get(i).get(answer.index()), batches.get(i)))
                        .toList()))
        .toList();
  }

  /** Answers of another size, or that are not finite, have an R² of −∞. */
  Closeness compare(List<DMatrixRMaj> tables) {
    double error =
        IntStream.range(0, tables.size())
            .mapToDouble(i -> RSquared.error(answers.get(i).values().data, tables.get(i).data))
            .sum();
    double rSquared = new RSquared(error, variation).value();
    if (!hasClasses()) return new Closeness(rSquared, Double.NaN);
    if (!Double.isFinite(rSquared)) return new Closeness(rSquared, 0);
    Compared only = answers.get(0);
    IntBinaryOperator agrees =
        (from, to) ->
            only.info().classOf(Arrays.copyOfRange(only.values().data, from, to))
                    == only.info().classOf(Arrays.copyOfRange(tables.get(0).data, from, to))
                ? 1
                : 0;
    int width = only.width();
    return new Closeness(
        rSquared,
        IntStream.range(0, only.values().getNumElements() / width)
            .map(i -> agrees.applyAsInt(i * width, (i + 1) * width))
            .average()
            .orElseThrow());
  }
}
