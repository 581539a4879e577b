package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Quantity;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * One output of a model as a function of a {@link SampleTable}'s rows, on its {@link OutputScale}.
 */
public final class ModelFunction {
  private static final int BATCH_VALUES = 1 << 18;
  private static final int MOST_OUTPUTS = 4096;
  private static final int MOST_RESPONSE_ENTRIES = 1 << 24;
  private static final int TRIED = 64;

  private static final int FEW_SAMPLES = 64;

  private final ModelEvaluator model;
  private final SampleTable table;
  private final String outputName;
  private final double cost;
  private final OutputScale scale;
  private final int size;
  private final int[] outputs;
  private final DMatrixRMaj baseline;
  private final double[] deviations;
  private final double[] weights;
  private long planned;
  private long done;

  /**
   * Runs the samples once.
   *
   * @param cost about how many multiplications one sample takes
   * @throws InputException with the reason, if the output is no function of them that varies
   */
  public ModelFunction(
      ModelEvaluator model, SampleTable table, Quantity output, Optional<Task> task, double cost) {
    this.model = model;
    this.table = table;
    this.cost = cost;
    outputName = output.name();
    int[] some = Vectors.spaced(table.rows(), Math.min(TRIED, affordable(1)));
    DMatrixRMaj values = checked(output.name(), some);
    scale =
        OutputScale.of(
            model.job().network(),
            output,
            values,
            task,
            layer -> rows(model.sums(layer, table.batch(some, 0, (copy, row) -> {})), some.length));
    size = values.numCols;
    outputs =
        Vectors.spaced(
            size, Math.max(1, Math.min(MOST_OUTPUTS, MOST_RESPONSE_ENTRIES / table.width())));
    baseline = run(IntStream.range(0, table.rows()).toArray(), (copy, row) -> {});
    if (!Matrices.finite(baseline.data))
      throw new InputException("its output is not finite for some of the samples");
    deviations = Vectors.of(outputs.length, o -> Vectors.deviation(Matrices.column(baseline, o)));
    if (Vectors.sum(deviations) == 0)
      throw new InputException("its output is the same for all the samples");
    boolean uneven = scale.isUneven(output, deviations);
    weights = Vectors.map(deviations, each -> uneven && each > 0 ? 1 / each : 1);
  }

  /** The output for some samples, once it is sure that each depends on its own sample alone. */
  private DMatrixRMaj checked(String output, int[] samples) {
    DMatrixRMaj together = unchanged(output, samples);
    if (!Matrices.finite(together.data))
      throw new InputException("its output is not finite for some of the samples");
    if (!Arrays.equals(together.data, unchanged(output, samples).data))
      throw new InputException("its output is random");
    double[] alone = unchanged(output, new int[] {samples[samples.length - 1]}).data;
    double[] last = Matrices.row(together, together.numRows - 1);
    double tolerance = 1e-3 * CommonOps_DDRM.elementMaxAbs(together);
    if (alone.length != last.length
        || IntStream.range(0, last.length).anyMatch(j -> Math.abs(alone[j] - last[j]) > tolerance))
      throw new InputException("its output for one sample depends on the others in the batch");
    return together;
  }

  private DMatrixRMaj unchanged(String source, int[] samples) {
    return rows(model.runOften(source, table.batch(samples, 0, (copy, row) -> {})), samples.length);
  }

  private static DMatrixRMaj rows(Tensor tensor, int samples) {
    if (tensor.size() == 0 || tensor.size() % samples != 0)
      throw new InputException("its output does not have the same size for all samples");
    return DMatrixRMaj.wrap(samples, tensor.size() / samples, tensor.toDoubles());
  }

  /** A row of outputs for each changed copy of some samples. A sample may be named many times. */
  public DMatrixRMaj run(int[] samples, SampleTable.Change change) {
    DMatrixRMaj all = new DMatrixRMaj(samples.length, outputs.length);
    int step = Math.max(RunBudget.FEWEST_SAMPLES, BATCH_VALUES / (table.width() + size));
    for (int first = 0; first < samples.length; first += step) {
      boolean counted = done < planned;
      model
          .job()
          .settings()
          .monitor
          .step("Measuring what the model uses", counted ? done : 0, counted ? planned : -1);
      int[] some = Arrays.copyOfRange(samples, first, Math.min(samples.length, first + step));
      done += some.length;
      Batch batch = table.batch(some, first, change);
      DMatrixRMaj given =
          rows(
              scale.logits() == null
                  ? model.runOften(outputName, batch)
                  : model.sums(scale.logits(), batch),
              some.length);
      for (int i = 0; i < some.length; i++) {
        double[] scores = scale.scores().apply(Matrices.row(given, i));
        System.arraycopy(
            outputs.length == size ? scores : Matrices.pick(scores, outputs),
            0,
            all.data,
            (first + i) * outputs.length,
            outputs.length);
      }
    }
    return all;
  }

  /** Says how many copies the next runs will take together, so that their progress can be shown. */
  void plan(long copies) {
    planned = copies;
    done = 0;
  }

  /** How many samples to use, for a measurement that runs each that many times. */
  public int affordable(double runsEach) {
    return Math.min(table.rows(), RunBudget.samples(runsEach * cost, FEW_SAMPLES));
  }

  /** How many runs of each sample even the fewest samples allow. */
  double mostRunsEach() {
    return RunBudget.LARGEST / (RunBudget.FEWEST_SAMPLES * cost);
  }

  /** A seeded draw of that many of the samples, or all. */
  public int[] samples(int count) {
    return Matrices.someIndices(table.rows(), count);
  }

  /**
   * Σ (weight × difference)² for each output, between some outputs and those of their unchanged
   * samples.
   */
  public double[] errors(int[] samples, DMatrixRMaj changed) {
    double[] errors = new double[outputs.length];
    for (int i = 0; i < samples.length; i++)
      for (int o = 0; o < errors.length; o++)
        errors[o] +=
            Math.pow(
                weights[o] * (changed.unsafe_get(i, o) - baseline.unsafe_get(samples[i], o)), 2);
    return errors;
  }

  /**
   * The share of the outputs' variance that survives a change, pooled over them; −∞ if they are not
   * finite.
   */
  public double fidelity(int[] samples, DMatrixRMaj changed) {
    double[] spreads = Vectors.of(outputs.length, o -> weights[o] * deviations[o]);
    double lost =
        Vectors.sum(errors(samples, changed)) / (samples.length * Matrices.dot(spreads, spreads));
    return Double.isFinite(lost) ? 1 - lost : Double.NEGATIVE_INFINITY;
  }

  public SampleTable table() {
    return table;
  }

  public ModelEvaluator model() {
    return model;
  }

  public OutputScale.Kind scale() {
    return scale.kind();
  }

  /** The output for each unchanged sample. It must not be changed. */
  public DMatrixRMaj baseline() {
    return baseline;
  }

  /** Which values of the output are measured: all, or evenly spaced ones if they are very many. */
  public int[] outputs() {
    return outputs.clone();
  }

  /** How many values the output has. */
  public int size() {
    return size;
  }

  public double deviation(int output) {
    return deviations[output];
  }

  /**
   * 1; or where a few outputs differ tenfold in scale, the reciprocal of its standard deviation, so
   * that each counts alike.
   */
  public double weight(int output) {
    return weights[output];
  }
}
