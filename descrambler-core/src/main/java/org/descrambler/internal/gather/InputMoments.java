package org.descrambler.internal.gather;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * What the weights of a tap receive from the kept samples.
 *
 * @param mean that of every input
 * @param moments those of a block of the inputs, which {@link #some} chooses
 */
public record InputMoments(double[] mean, SignalMoments moments) {
  /** The most inputs in a block. */
  public static final int WIDEST = 256;

  /** For each tap whose input can be computed, and is finite. */
  public static Map<Tap, InputMoments> at(Job job, SampleSummary source) {
    List<TapSite> sites =
        job.plan().sites().stream()
            .filter(site -> site.readers().get(0).signalObstacle().isEmpty())
            .toList();
    if (sites.isEmpty()) return Map.of();
    List<Probe> probes =
        sites.stream()
            .map(site -> new Probe(site.readers().get(0).name(), Probe.Point.INPUT))
            .toList();
    List<Sums> sums = sites.stream().map(site -> new Sums(site.readers().get(0).inputs())).toList();
    try (ActivationPropagator model = job.network().signals(probes, job.settings().threads)) {
      for (Batch batch : source.pieces()) {
        List<Tensor> signals = model.run(batch);
        for (int i = 0; i < sums.size(); i++) sums.get(i).add(signals.get(i));
      }
      Map<Tap, InputMoments> received = new HashMap<>();
      for (int i = 0; i < sums.size(); i++)
        if (sums.get(i).count > 0 && Matrices.finite(sums.get(i).total))
          received.put(sites.get(i).tap(), sums.get(i).result());
      return received;
    } finally {
      sums.forEach(Sums::close);
    }
  }

  /** At most that many of some indices, drawn with a fixed seed, in their order. */
  public static int[] some(int count, int most) {
    return Arrays.stream(Matrices.risingOrder(new SplittableRandom(count).doubles(count).toArray()))
        .limit(most)
        .sorted()
        .toArray();
  }

  private static final class Sums {
    private final double[] total;
    private final int[] block;
    private final MomentAccumulator part;

    private long count;

    Sums(int width) {
      total = new double[width];
      block = some(width, WIDEST);
      part = new MomentAccumulator(Backends.algebra(), block.length);
    }

    void add(Tensor signals) {
      DMatrixRMaj rows = Matrices.of(signals);
      for (int i = 0; i < rows.numRows; i++)
        for (int j = 0; j < total.length; j++) total[j] += rows.unsafe_get(i, j);
      count += rows.numRows;
      part.add(
          Matrices.tensor(
              Matrices.of(rows.numRows, block.length, (i, j) -> rows.unsafe_get(i, block[j]))));
    }

    InputMoments result() {
      return new InputMoments(
          Arrays.stream(total).map(sum -> sum / (double) count).toArray(), part.moments());
    }

    void close() {
      part.close();
    }
  }
}
