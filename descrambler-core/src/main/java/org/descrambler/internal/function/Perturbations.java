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
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a function on changed samples, in batches and with progress, and tells how far its output
 * moves. For one thread at a time.
 */
public final class Perturbations {
  private static final int BATCH_VALUES = 1 << 18;
  private static final int FEWEST_IN_A_BATCH = 8;

  /** A costly model may spend more than is usual, to get so many samples. */
  public static final int WANTED_SAMPLES = 64;

  private final ModelFunction function;
  private final Monitor monitor;
  private final Table table;

  /** For each row of the table, its place among the function's samples. */
  private final int[] places;

  private final DMatrixRMaj baseline;
  private final double[] deviations;
  private final double[] spreads;
  private final double[] weights;

  /** For each output, what gives its ranks; none where its values count. */
  private final List<Ranks> ranks;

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
    table = function.samples();
    places = IntStream.range(0, table.rows()).toArray();
    baseline = run(places, ModelFunction.Change.NONE);
    if (!Matrices.finite(baseline.data)) throw Obstacle.NOT_FINITE.exception();
    deviations = Matrices.deviations(baseline);
    if (Vectors.sum(deviations) == 0) throw Obstacle.CONSTANT.exception();
    weights = weights(function.output(), function.outputAxis(), deviations);
    spreads = findSpreads();
    ranks = List.of();
  }

  private Perturbations(Perturbations all, int[] rows, boolean onRanks) {
    function = all.function;
    monitor = all.monitor;
    table = rows.length == all.table.rows() ? all.table : all.table.only(rows);
    places = rows;
    baseline = Matrices.rows(all.baseline, rows);
    deviations = Matrices.deviations(baseline);
    weights = weights(function.output(), function.outputAxis(), deviations);
    spreads = findSpreads();
    ranks =
        IntStream.range(0, onRanks ? baseline.numCols : 0)
            .mapToObj(o -> new Ranks(Matrices.column(baseline, o)))
            .toList();
  }

  /** The same on some of all rows. Errors and R² may then be of the outputs' ranks. */
  public Perturbations on(int[] rows, boolean onRanks) {
    return rows.length == table.rows() && !onRanks ? this : new Perturbations(this, rows, onRanks);
  }

  /** The small tails of a long output are judged by a tenth of its largest spread. */
  private double[] findSpreads() {
    if (!table.isTabular() && baseline.numCols > RSquared.FEW) return deviations;
    double[] own = Vectors.of(baseline.numCols, o -> Vectors.spread(Matrices.column(baseline, o)));
    double least = own.length > RSquared.FEW ? 0.1 * own[Matrices.largest(own)] : Double.MIN_NORMAL;
    return Vectors.map(own, spread -> Math.max(spread, least));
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
          all,
          first,
          function.predict(
              Arrays.stream(some).map(row -> places[row]).toArray(),
              (copy, row) -> change.apply(offset + copy, row)));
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

  /** An output's value on the scale of errors: its rank, or itself times its weight. */
  public double scaled(int output, double value) {
    return ranks.isEmpty() ? weights[output] * value : ranks.get(output).applyAsDouble(value);
  }

  /** The scaled error of each of some changed samples, for one output. */
  private double[] errors(int[] samples, DMatrixRMaj changed, int output) {
    return Vectors.of(
        samples.length,
        i ->
            scaled(output, changed.unsafe_get(i, output))
                - scaled(output, baseline.unsafe_get(samples[i], output)));
  }

  /** For each output, the R² that survives a change. */
  public List<RSquared> kept(int[] samples, DMatrixRMaj changed) {
    return IntStream.range(0, weights.length)
        .mapToObj(
            o -> {
              double[] errors = errors(samples, changed, o);
              double deviation =
                  ranks.isEmpty()
                      ? weights[o] * deviations[o]
                      : Vectors.deviation(Vectors.map(Matrices.column(baseline, o), ranks.get(o)));
              return new RSquared(
                  Matrices.dot(errors, errors), samples.length * deviation * deviation);
            })
        .toList();
  }

  /** The same, pooled over the outputs. */
  public double fidelity(int[] samples, DMatrixRMaj changed) {
    List<RSquared> each = kept(samples, changed);
    return new RSquared(
            each.stream().mapToDouble(RSquared::error).sum(),
            each.stream().mapToDouble(RSquared::variation).sum())
        .value();
  }

  /** The most that any output moves between two rows of outputs, in its spreads. */
  public double move(DMatrixRMaj before, int from, DMatrixRMaj after, int to) {
    double most = 0;
    for (int o = 0; o < spreads.length; o++)
      most =
          Math.max(
              most, Math.abs(after.unsafe_get(to, o) - before.unsafe_get(from, o)) / spreads[o]);
    return most;
  }

  /** That for each of some changed samples. */
  public double[] moves(int[] samples, DMatrixRMaj changed) {
    return Vectors.of(samples.length, i -> move(baseline, samples[i], changed, i));
  }

  public boolean isOnRanks() {
    return !ranks.isEmpty();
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
    return table;
  }

  /** The output for each unchanged sample. Like the arrays below, it must not be changed. */
  public DMatrixRMaj baseline() {
    return baseline;
  }

  public double[] deviations() {
    return deviations;
  }

  /** Each output's {@link Vectors#spread}. */
  public double[] spreads() {
    return spreads;
  }

  public double[] weights() {
    return weights;
  }
}
