package org.descrambler.internal.gather;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.NoiseSamples;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.statistics.InputMoments;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.internal.statistics.TapMatrices;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;

/**
 * All that a pass leaves. Closing it deletes the spools.
 *
 * @param spools for criteria that stream signals, the rows of each statistic by its name
 * @param forReduction the samples on which a reduced model is made and scored, if one is wanted
 */
public record PassResult(
    SampleSummary summary,
    PassSchema schema,
    Map<Tap, TapMoments> taps,
    Map<Tap, Map<String, SignalSpool>> spools,
    List<LabelledBatch> forReduction,
    PickedRows picked)
    implements AutoCloseable {
  /** Whether the pass ran the model to its output. */
  public boolean hasSeenOutputs() {
    return schema.metric() != null
        || schema.references().stream().anyMatch(each -> each.kind() == Reference.Kind.OUTPUT);
  }

  /** Makes the pass. */
  public static PassResult gather(
      Job job, SampleSource samples, PeekableBatches batches, PassSchema schema) {
    Map<Tap, Map<String, SignalSpool>> spools = new HashMap<>();
    try {
      List<TapSite> sites = job.settings().needsData() ? job.plan().sites() : List.of();
      List<TapStatisticsSpec> specs =
          sites.stream().map(site -> TapStatisticsSpec.of(site, job, schema.references())).toList();
      specs.forEach(spec -> spools.put(spec.tap(), spec.spools()));
      Pass.Outcome outcome = Pass.run(job, new PassSpec(specs, schema), batches);
      if (schema.metric() != null && outcome.score() == null)
        job.note(
            "The model was not scored on the targets: some do not fit its output, or that is not finite. If it gives an output at each step, it needs a target for each step.");
      if (outcome.samples() == 0)
        throw new InputException(
            "There are no samples in %s. Pass at least one.", samples.description());
      long rows = outcome.samples() + batches.cursor.dropped().length;
      for (long number : job.settings().rowNumbers)
        if (number > rows)
          throw new InputException(
              "There is no row %s in %s, which has %s. Give %s a number from 1 to %s.",
              number, samples.description(), LogEntry.count(rows, "sample"), Flags.ROW, rows);
      SampleSummary summary =
          new SampleSummary(
              source(samples, batches.cursor, outcome.samples()),
              outcome.samples(),
              outcome.kept(),
              batches.headers(job.network().inputs().size()),
              outcome.score(),
              schema.output(),
              outcome.residuals());
      return new PassResult(
          summary, schema, outcome.taps(), spools, outcome.forReduction(), outcome.picked());
    } catch (RuntimeException | Error e) {
      delete(spools);
      throw e;
    }
  }

  private static SampleSummary.Source source(
      SampleSource samples, SampleSource.Cursor cursor, long count) {
    boolean noise = samples instanceof NoiseSamples;
    String reading =
        cursor
            .reading()
            .orElse(
                "Read %s samples from %s."
                    .formatted(cursor.total().orElse(count), samples.description()));
    return new SampleSummary.Source(
        noise ? SampleSummary.Kind.NOISE : SampleSummary.Kind.DATA,
        samples.description(),
        samples.files(),
        samples.flags(),
        noise ? Optional.empty() : Optional.of(reading));
  }

  /** Makes a later pass, which must read as many samples as the first. */
  public static PassResult again(SampleSummary first, Supplier<PassResult> pass) {
    PassResult later;
    try {
      later = pass.get();
    } catch (InputException e) {
      throw new InputException(
          "The samples could not be read a second time, which this heap calls for." + Job.REREAD,
          e);
    }
    if (later.summary.samples() == first.samples()) return later;
    later.close();
    throw new InputException(
        "The first pass had %s samples, and a later one %s.%s",
        first.samples(), later.summary.samples(), Job.REREAD);
  }

  /** How many signals a sample gave at a tap, on average; at least 1. */
  public double steps() {
    return Math.max(
        1,
        taps.values().stream()
            .mapToDouble(tap -> (double) tap.count() / (double) summary.samples())
            .average()
            .orElse(1));
  }

  /** What a solver needs at one tap. */
  public TapMatrices matrices(Job job, TapSite site, Optional<InputMoments> inputs) {
    boolean oppositeSide = !site.readsTheInput(job.network()) && site.hasOppositeSideToMatch();
    return new TapMatrices(
        site.tap(),
        site.weights(),
        site.layer().bias(),
        job.settings().needsData() ? taps.get(site.tap()) : null,
        spools.getOrDefault(site.tap(), Map.of()),
        inputs.orElse(null),
        oppositeSide,
        null);
  }

  private static void delete(Map<Tap, Map<String, SignalSpool>> spools) {
    spools.values().forEach(named -> named.values().forEach(SignalSpool::close));
  }

  @Override
  public void close() {
    delete(spools);
  }
}
