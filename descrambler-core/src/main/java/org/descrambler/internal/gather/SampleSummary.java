package org.descrambler.internal.gather;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.descrambler.Task;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.jspecify.annotations.Nullable;

/**
 * The samples of a run, as far as its result keeps them.
 *
 * @param flags the command line's words that read them, or none
 * @param kept some of the samples, on which the tests are made and an export is checked
 * @param columns the names of the first input's values, or none
 * @param reading the line that says what a pass read; empty for saved moments
 * @param score the sums behind {@link #task}
 */
public record SampleSummary(
    String description,
    List<Path> files,
    List<String> flags,
    long samples,
    List<Batch> kept,
    List<String> columns,
    @Nullable CrossMoments score,
    String reading) {
  static final String MOMENTS = "moments of ";

  /** The same, as moments hold it. */
  SampleSummary saved() {
    return new SampleSummary(
        description, List.of(), List.of(), samples, kept, columns, score, reading);
  }

  /** The same, as it stands in for a pass. */
  SampleSummary restored() {
    return new SampleSummary(
        MOMENTS + description,
        files,
        flags,
        samples,
        kept,
        columns,
        score,
        "Read the moments of %s samples from %s.".formatted(samples, description));
  }

  /** The model's score on the targets, if there were any. */
  public Optional<Task> task() {
    return Optional.ofNullable(score).flatMap(TaskMetric::task);
  }

  /** The kept samples in small batches, whose signals take little memory. */
  public List<Batch> pieces() {
    List<Batch> pieces = new ArrayList<>();
    for (Batch batch : kept)
      for (int first = 0; first < batch.rows(); first += PeekableBatches.STEP)
        pieces.add(part(batch, first, Math.min(PeekableBatches.STEP, batch.rows() - first)));
    return pieces;
  }

  /** Some samples of a batch. */
  public static Batch part(Batch batch, int first, int count) {
    return new LabelledBatch(batch, null).rows(first, count).batch();
  }

  /** The moments of a tap's signal over the kept samples. */
  public SignalMoments moments(Job job, TapSite site) {
    try (ActivationPropagator model =
            job.network().signals(List.of(site.probe(false)), job.settings().threads);
        MomentAccumulator sums = new MomentAccumulator(Backends.algebra(), site.width())) {
      pieces().forEach(batch -> sums.add(model.run(batch).get(0)));
      return sums.moments();
    }
  }

  public boolean isNoise() {
    return description.equals(Samples.noise(1, 0).description());
  }

  public boolean isMoments() {
    return description.startsWith(MOMENTS);
  }
}
