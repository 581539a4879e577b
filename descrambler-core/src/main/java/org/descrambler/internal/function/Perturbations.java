package org.descrambler.internal.function;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Monitor;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a function on changed samples, in batches and with progress, and tells how far its output
 * moves. For one thread at a time.
 */
public final class Perturbations {
  private static final int BATCH_VALUES = 1 << 18;
  private static final int FEWEST_IN_A_BATCH = 8;
  private static final int WANTED_SAMPLES = 64;

  private final ModelFunction function;
  private final Monitor monitor;
  private final DMatrixRMaj baseline;
  private final double[] deviations;
  private final double[] weights;
  private long planned;
  private long done;

  /**
   * Runs the samples once.
   *
   * @throws InputException with an {@link Obstacle}, if the output is not finite or does not vary
   */
  public Perturbations(ModelFunction function, Monitor monitor) {
    this.function = function;
    this.monitor = monitor;
    baseline = run(samples(table().rows()), ModelFunction.Change.NONE);
    if (!Matrices.finite(baseline.data)) throw Obstacle.NOT_FINITE.exception();
    deviations = Matrices.deviations(baseline);
    if (Vectors.sum(deviations) == 0) throw Obstacle.CONSTANT.exception();
    weights = weights(function.output(), function.outputAxis(), deviations);
  }

  /**
   * 1 for each output; or where a few differ tenfold in scale, the reciprocal of its standard
   * deviation, so that each counts alike.
   */
  public static double[] weights(OutputInfo output, Axis axis, double[] deviations) {
    boolean uneven =
        !output.hasClasses()
            && axis.kind() == Axis.Kind.LABELS
            && RSquared.isUneven(Vectors.map(deviations, each -> each * each));
    return Vectors.map(deviations, each -> uneven && each > 0 ? 1 / each : 1);
  }

  /** As {@link ModelFunction#predict}, for any number of copies. */
  public DMatrixRMaj run(int[] samples, ModelFunction.Change change) {
    DMatrixRMaj all = new DMatrixRMaj(samples.length, function.outputAxis().size());
    int step =
        Math.max(FEWEST_IN_A_BATCH, BATCH_VALUES / (table().width() + function.outputSize()));
    for (int first = 0; first < samples.length; first += step) {
      boolean counted = done < planned;
      monitor.step("Measuring what the model uses", counted ? done : 0, counted ? planned : -1);
      int[] some = Arrays.copyOfRange(samples, first, Math.min(samples.length, first + step));
      int offset = first;
      Matrices.setRows(
          all, first, function.predict(some, (copy, row) -> change.apply(offset + copy, row)));
      done += some.length;
    }
    return all;
  }

  /** Says how many copies the next runs will take together, so that their progress can be shown. */
  public void plan(long copies) {
    planned = copies;
    done = 0;
  }

  /** How many samples to use, for a measurement that runs each that many times. */
  public int affordable(double runsEach) {
    return Math.min(table().rows(), function.budget().times(runsEach).samples(WANTED_SAMPLES));
  }

  /** A seeded draw of that many of the samples, or all. */
  public int[] samples(int count) {
    return Matrices.someIndices(table().rows(), count);
  }

  /**
   * Σ (weight × difference)² for each output, between some outputs and those of their unchanged
   * samples.
   */
  public double[] errors(int[] samples, DMatrixRMaj changed) {
    double[] errors = new double[weights.length];
    for (int i = 0; i < samples.length; i++)
      for (int o = 0; o < errors.length; o++)
        errors[o] +=
            Math.pow(
                weights[o] * (changed.unsafe_get(i, o) - baseline.unsafe_get(samples[i], o)), 2);
    return errors;
  }

  /** The R² that survives a change, pooled over the outputs. */
  public double fidelity(int[] samples, DMatrixRMaj changed) {
    double[] spreads = Vectors.of(weights.length, o -> weights[o] * deviations[o]);
    return new RSquared(
            Vectors.sum(errors(samples, changed)), samples.length * Matrices.dot(spreads, spreads))
        .value();
  }

  /** The class that each row of outputs names. */
  public int[] classesOf(DMatrixRMaj outputs) {
    return IntStream.range(0, outputs.numRows)
        .map(i -> function.output().classOf(Matrices.row(outputs, i)))
        .toArray();
  }

  /** The names of the classes, if there are any. */
  public List<String> classes() {
    return function.output().classes(function.outputAxis());
  }

  /** The output of which one curve tells all: the only one, or the second of two classes. */
  public OptionalInt single() {
    return weights.length == 1 || classes().size() == 2
        ? OptionalInt.of(weights.length - 1)
        : OptionalInt.empty();
  }

  public boolean isStepFunction() {
    return function.output().answer().kind() != Answer.Kind.CONTINUOUS;
  }

  public boolean hasSlope(int column) {
    return !isStepFunction() && !table().column(column).whole();
  }

  public ModelFunction function() {
    return function;
  }

  public Table table() {
    return function.samples();
  }

  /** The output for each unchanged sample. Like the arrays below, it must not be changed. */
  public DMatrixRMaj baseline() {
    return baseline;
  }

  public double[] deviations() {
    return deviations;
  }

  public double[] weights() {
    return weights;
  }
}
