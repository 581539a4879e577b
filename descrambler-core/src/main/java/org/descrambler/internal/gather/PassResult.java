package org.descrambler.internal.gather;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Targets;
import org.jspecify.annotations.Nullable;

/**
 * All that a pass leaves. Closing it deletes the spools.
 *
 * @param spools for criteria that stream signals, the rows of each statistic by its name
 */
public record PassResult(
    SampleSummary source,
    List<ResolvedReference> referents,
    Map<Tap, TapMoments> taps,
    Map<Tap, Map<String, SignalSpool>> spools)
    implements AutoCloseable {
  /** Makes the pass over noise. */
  public static PassResult fromNoise(Job job, ReferenceResolver resolver) {
    List<Input> inputs = job.network().inputs();
    Supplier<PassResult> pass = () -> from(job, new NoiseSamples(job.network()), resolver);
    if (!job.settings().needsData()) return NoiseSamples.blamed(pass);
    if (job.settings().supplied.isEmpty()
        && inputs.stream().allMatch(input -> input.type() == ElementType.INT64)) {
      String names = inputs.stream().map(Input::name).collect(Collectors.joining(", "));
      throw new InputException(
          "The model takes only integers (%s), for which noise means nothing. Pass samples with --data."
              .formatted(names));
    }
    job.note(
        "No data was given, so the model was fed seeded normal noise: the result describes the weights, not the task.");
    return NoiseSamples.blamed(pass);
  }

  /** Makes the pass. */
  public static PassResult from(Job job, SampleSource samples, ReferenceResolver resolver) {
    Map<Tap, Map<String, SignalSpool>> spools = new HashMap<>();
    try (SampleSource.Cursor cursor = samples.open(job.network().inputs())) {
      cursor.notes().forEach(job::note);
      List<TapSite> sites = job.settings().needsData() ? job.plan().sites() : List.of();
      PeekableBatches batches = resolver.batches(job, cursor);
      List<ResolvedReference> referents = resolver.resolve(job, batches);
      List<TapStatisticsSpec> specs =
          sites.stream().map(site -> TapStatisticsSpec.of(site, job, referents)).toList();
      specs.forEach(spec -> spools.put(spec.tap(), spec.spools()));
      TaskMetric metric = metric(job, batches);
      List<String> classes = batches.targets().map(Targets::classes).orElse(List.of());
      Pass.Outcome outcome =
          Pass.run(job, new PassSpec(specs, referents, classes, metric), batches);
      if (metric != null && outcome.score() == null)
        job.note(
            "The model was not scored on the targets: some do not fit its output, or that is not finite.");
      if (outcome.samples() == 0)
        throw new InputException(
            "There are no samples in " + samples.description() + ". Pass at least one.");
      SampleSummary source =
          new SampleSummary(
              samples.description(),
              samples.files(),
              samples.flags(),
              outcome.samples(),
              outcome.kept(),
              cursor.columns(),
              outcome.score(),
              cursor
                  .reading()
                  .orElse(
                      "Read %s samples from %s."
                          .formatted(
                              cursor.total().orElse(outcome.samples()), samples.description())));
      return new PassResult(source, referents, outcome.taps(), spools);
    } catch (RuntimeException | Error e) {
      delete(spools);
      throw e;
    }
  }

  private static @Nullable TaskMetric metric(Job job, PeekableBatches batches) {
    if (batches.targets().isEmpty()) return null;
    List<LabelledBatch> first = batches.peek();
    if (first.isEmpty()) return null;
    return batches
        .targets()
        .flatMap(
            targets ->
                TaskMetric.of(
                    job, new SchemaInference(job, first, batches.cursor.columns()), targets))
        .orElse(null);
  }

  /** What the job's criterion relates the signals to, if anything. */
  public Optional<ResolvedReference> referent(Job job) {
    return job.settings()
        .criterion
        .reference()
        .flatMap(
            wanted -> referents.stream().filter(each -> each.kind() == wanted.kind()).findFirst());
  }

  private static void delete(Map<Tap, Map<String, SignalSpool>> spools) {
    spools.values().forEach(named -> named.values().forEach(SignalSpool::close));
  }

  @Override
  public void close() {
    delete(spools);
  }
}
