package org.descrambler.internal.evaluate;

import java.util.List;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Trials;

/**
 * Runs a model on a baseline's samples with other weights in some layers. For one thread at a time.
 */
public final class Substitution implements AutoCloseable {
  private final Baseline baseline;
  private final Trials trials;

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

  @Override
  public void close() {
    trials.close();
  }
}
