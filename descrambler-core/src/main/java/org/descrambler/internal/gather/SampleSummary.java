package org.descrambler.internal.gather;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.descrambler.Residuals;
import org.descrambler.Task;
import org.descrambler.internal.batches.Headers;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.schema.TaskMetric;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.Batch;
import org.jspecify.annotations.Nullable;

/**
 * The samples of a run, as far as its result keeps them.
 *
 * @param kept some of the samples, on which the tests are made and an export is checked
 * @param output the one that the targets are for
 * @param score the sums behind {@link #task}
 */
public record SampleSummary(
    Source source,
    long samples,
    List<Batch> kept,
    Headers headers,
    @Nullable CrossMoments score,
    Optional<OutputInfo> output,
    Optional<Residuals> residuals) {
  /** What a run was given. */
  public enum Kind {
    DATA,
    MOMENTS,
    /** Nothing, so that noise stood in. */
    NOISE
  }

  /**
   * Where the samples came from.
   *
   * @param flags the command line's words that read them, or none
   * @param reading the line that says what was read; empty for noise, and for moments that are not
   *     being solved
   */
  public record Source(
      Kind kind,
      String description,
      List<Path> files,
      List<String> flags,
      Optional<String> reading) {
    static Source moments(String description, List<Path> files) {
      return new Source(Kind.MOMENTS, description, files, List.of(), Optional.empty());
    }
  }

  SampleSummary from(Source other) {
    return new SampleSummary(other, samples, kept, headers, score, output, residuals);
  }

  /** The model's score on the targets, if there were any. */
  public Optional<Task> task() {
    OptionalDouble median =
        residuals.map(Residuals::medianRelativeError).orElse(OptionalDouble.empty());
    return Optional.ofNullable(score).flatMap(sums -> TaskMetric.task(sums, median));
  }
}
