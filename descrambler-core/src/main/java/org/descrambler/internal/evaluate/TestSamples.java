package org.descrambler.internal.evaluate;

import java.util.List;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;

/** Chooses the samples on which a command's tests run the model, and the size of their batches. */
public final class TestSamples {
  /**
   * The multiplications of one run over all of them. Every test of a command makes at least one.
   */
  private static final double BUDGET = 4e10;

  static final int FEWEST = 128;

  /**
   * A batch's signals have about this many values: few enough for the heap, and enough to hide the
   * cost of a call.
   */
  private static final double BATCH_VALUES = 1 << 20;

  /** About how many values a convolution or a recurrent layer makes of each one that it reads. */
  private static final int OTHER_LAYERS = 32;

  private static final int FEWEST_ROWS = 64;

  private TestSamples() {}

  /**
   * All of the kept samples, or a seeded draw of them if the model is costly.
   *
   * @param steps how many signals a sample gives at a tap
   */
  public static List<Batch> of(Job job, List<Batch> kept, double steps) {
    Network network = job.network();
    Batch like = kept.get(0);
    double values =
        steps * job.plan().sites().stream().mapToInt(site -> site.width() + site.columns()).sum()
            + (network.otherLayers().isEmpty() ? 1.0 : OTHER_LAYERS)
                * like.inputs().stream().mapToInt(Tensor::size).sum()
                / like.rows();
    int rows = (int) Math.max(Math.ceil(FEWEST_ROWS / steps), BATCH_VALUES / values);
    return drawn(kept, affordable(network, steps), rows);
  }

  /** How many samples one run may take, where each gives that many signals at a tap. */
  public static int affordable(Network network, double steps) {
    return (int) Math.max(FEWEST, BUDGET / (steps * (double) MemoryPlan.denseWeights(network)));
  }

  /**
   * At most that many of some samples, in batches of at most so many rows. Data is often sorted, so
   * the first ones would not do.
   */
  static List<Batch> drawn(List<Batch> batches, int most, int rows) {
    return LabelledBatch.withoutTargets(
        Batches.packed(
            Batches.some(Batches.singles(LabelledBatch.unlabelled(batches)), most), rows));
  }
}
