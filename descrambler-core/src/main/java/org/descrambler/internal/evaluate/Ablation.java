package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model with part of one tap's weights removed. What they gave is replaced by its mean,
 * through the bias. For one thread at a time.
 */
public final class Ablation implements AutoCloseable {
  /** Rounding takes no more than this from the fidelity. */
  public static final double ALL_BUT_ROUNDING = 0.999;

  private final TapSite site;
  private final DMatrixRMaj raw;
  private final double[] mean;
  private final Baseline baseline;
  private final Trials trials;
  private final Baseline.Closeness unchanged;
  private Runnable listener = () -> {};

  /**
   * Takes the tap's own weights, outputs x inputs.
   *
   * @throws InputException with the reason, if none can be made
   */
  public Ablation(ModelEvaluator model, Baseline baseline, TapSite site, DMatrixRMaj raw) {
    this.site = site;
    this.raw = raw;
    this.baseline = baseline;
    Optional<String> obstacle = site.layer().signalObstacle();
    mean =
        model
            .layerInputs()
            .moments(site)
            .filter(found -> obstacle.isEmpty())
            .orElseThrow(() -> new InputException(obstacle.orElse("its signal is not finite")))
            .mean();
    Network network = model.job().network();
    int threads = model.job().settings().threads / model.job().memory().testedAtOnce(network);
    trials =
        network
            .trials(
                site.readers().stream().map(DenseLayer::name).toList(), baseline.batches(), threads)
            .orElseThrow(
                () ->
                    new InputException(
                        "the adapter for %s cannot run a model with changed weights",
                        network.reader().format()));
    try {
      unchanged = run(raw);
      if (!(unchanged.rSquared() >= ALL_BUT_ROUNDING))
        throw new InputException("the model does not repeat its own outputs closely enough");
    } catch (RuntimeException e) {
      trials.close();
      throw e;
    }
  }

  /** Sets what is told of each further run, and returns this. */
  public Ablation afterEachRun(Runnable told) {
    listener = told;
    return this;
  }

  public Baseline baseline() {
    return baseline;
  }

  /** How close the model comes to itself, with the weights as they are. */
  public Baseline.Closeness unchanged() {
    return unchanged;
  }

  /** Takes weights like the tap's own, with those of several next layers stacked. */
  public Baseline.Closeness run(DMatrixRMaj weights) {
    double[] shift = new double[raw.numRows];
    for (int i = 0; i < shift.length; i++)
      for (int j = 0; j < mean.length; j++)
        shift[i] += (raw.unsafe_get(i, j) - weights.unsafe_get(i, j)) * mean[j];
    return baseline.compare(run(weights, shift));
  }

  /**
   * The outputs of all samples in a row, with a shift added to the Wx + b of the tap's own weights.
   */
  public double[] shifted(double[] shift) {
    return baseline.flattened(run(raw, shift));
  }

  private List<List<Tensor>> run(DMatrixRMaj weights, double[] shift) {
    List<Trials.Change> changes = new ArrayList<>();
    int row = 0;
    for (DenseLayer layer : site.readers()) {
      int end = row + layer.outputs();
      changes.add(
          new Trials.Change(
              end - row == weights.numRows ? weights : Matrices.rows(weights, row, end),
              Arrays.copyOfRange(shift, row, end)));
      row = end;
    }
    List<List<Tensor>> outputs = trials.run(changes);
    listener.run();
    return outputs;
  }

  @Override
  public void close() {
    trials.close();
  }
}
