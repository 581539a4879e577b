package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.descrambler.Fidelity;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.solve.SignalPca;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model with part of one tap's weights removed. What they gave is replaced by its mean,
 * through the bias.
 */
final class Ablation implements AutoCloseable {
  /** Up to this many, every number of components is tried; past it, half as many again. */
  private static final int EVERY = 12;

  /** The curve ends here. */
  private static final double ALL_BUT_ROUNDING = 0.999;

  private final SolvedTap tap;
  private final SignalPca pca;
  private final Baseline baseline;
  private final Trials trials;

  /** How close the model comes to itself, with the weights as they are. */
  private final Supplier<Baseline.Closeness> unchanged;

  private Ablation(SolvedTap tap, SignalPca pca, Baseline baseline, Trials trials) {
    this.tap = tap;
    this.pca = pca;
    this.baseline = baseline;
    this.trials = trials;
    unchanged = new Lazy<>(() -> run(tap.raw()));
  }

  /**
   * @throws InputException with the reason, if none can be made
   */
  static Ablation at(SolvedTap tap, Job job, Baseline baseline) {
    SignalPca pca = tap.signals().pca();
    if (pca == null)
      throw new InputException(
          tap.site().layer().signalObstacle().orElse("its signal is not finite"));
    List<String> layers = tap.site().readers().stream().map(DenseLayer::name).toList();
    int threads = job.settings().threads / job.memory().testedAtOnce(job.network());
    Trials trials =
        job.network()
            .trials(layers, baseline.batches(), threads)
            .orElseThrow(
                () ->
                    new InputException(
                        "the adapter for "
                            + job.network().reader().format()
                            + " cannot run a model with changed weights"));
    Ablation ablation = new Ablation(tap, pca, baseline, trials);
    try {
      if (ablation.unchanged.get().rSquared() >= ALL_BUT_ROUNDING) return ablation;
      throw new InputException("the model does not repeat its own outputs closely enough");
    } catch (RuntimeException e) {
      trials.close();
      throw e;
    }
  }

  /**
   * Takes weights like the raw ones, outputs x inputs, with those of several next layers stacked.
   */
  Baseline.Closeness run(DMatrixRMaj weights) {
    DMatrixRMaj raw = tap.raw();
    double[] mean = pca.mean();
    double[] shift = new double[raw.numRows];
    for (int i = 0; i < shift.length; i++)
      for (int j = 0; j < mean.length; j++)
        shift[i] += (raw.unsafe_get(i, j) - weights.unsafe_get(i, j)) * mean[j];
    List<Trials.Change> changes = new ArrayList<>();
    int row = 0;
    for (DenseLayer layer : tap.site().readers()) {
      int end = row + layer.outputs();
      changes.add(
          new Trials.Change(
              end - row == weights.numRows ? weights : Matrices.rows(weights, row, end),
              Arrays.copyOfRange(shift, row, end)));
      row = end;
    }
    return baseline.compare(trials.run(changes));
  }

  /**
   * The curve over the numbers of components. Where it crosses between two that were tried, halving
   * finds the place.
   */
  Fidelity components() {
    DMatrixRMaj all = pca.components().get();
    PcaTruncation kept = new PcaTruncation(all, tap.site().asLayer(tap.raw()));
    NavigableMap<Integer, Baseline.Closeness> curve = new TreeMap<>();
    IntToDoubleFunction fidelity =
        count ->
            curve
                .computeIfAbsent(
                    count,
                    key ->
                        count == all.numRows
                            ? unchanged.get()
                            : run(tap.site().asLayer(kept.to(count))))
                .rSquared();
    int count = 0;
    while (!ends(count, fidelity.applyAsDouble(count)) && count < all.numRows)
      count = Math.min(all.numRows, next(count));
    int enough =
        curve.keySet().stream()
            .filter(tried -> fidelity.applyAsDouble(tried) >= Fidelity.ENOUGH)
            .findFirst()
            .orElseThrow();
    int tooFew = enough == 0 ? -1 : requireNonNull(curve.lowerKey(enough));
    int needed =
        baseline.isCostly() && enough > 0
            ? crossing(tooFew, enough, fidelity)
            : Bisection.least(
                tooFew + 1, enough, tried -> fidelity.applyAsDouble(tried) >= Fidelity.ENOUGH);
    return new Fidelity(
        List.copyOf(curve.keySet()),
        curve.values().stream().map(Baseline.Closeness::rSquared).toList(),
        curve.values().stream()
            .map(Baseline.Closeness::agreement)
            .filter(Double::isFinite)
            .toList(),
        needed,
        baseline.samples(),
        baseline.isUneven());
  }

  /**
   * The least count that is enough, between one that is not and one that is. Losses fall about as a
   * power of the components left out, so a line through their roots comes close; every fourth step
   * halves, in case it does not.
   */
  private static int crossing(int tooFew, int enough, IntToDoubleFunction fidelity) {
    IntToDoubleFunction root = count -> Math.sqrt(Math.max(0, 1 - fidelity.applyAsDouble(count)));
    int low = tooFew;
    int high = enough;
    for (int step = 1; high - low > 1; step++) {
      double share =
          (root.applyAsDouble(low) - Math.sqrt(1 - Fidelity.ENOUGH))
              / (root.applyAsDouble(low) - root.applyAsDouble(high));
      if (step % 4 == 0 || !Double.isFinite(share)) share = 0.5;
      int count =
          Math.max(low + 1, Math.min(high - 1, low + (int) Math.round(share * (high - low))));
      if (fidelity.applyAsDouble(count) >= Fidelity.ENOUGH) high = count;
      else low = count;
    }
    return high;
  }

  private boolean ends(int count, double fidelity) {
    return baseline.isCostly()
        ? fidelity >= Fidelity.ENOUGH
        : count >= EVERY && fidelity >= ALL_BUT_ROUNDING;
  }

  /** A costly model gets fewer trials. */
  private int next(int count) {
    if (baseline.isCostly()) return Math.max(1, 4 * count);
    return count < EVERY ? count + 1 : count + count / 2;
  }

  @Override
  public void close() {
    trials.close();
  }
}
