package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.gather.ResolvedReference;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.solve.Passes;
import org.descrambler.internal.solve.SolvedTap;

/**
 * All that a run has found, before anything is written.
 *
 * @param schema made on first use, since it runs the model
 */
public record RunOutcome(
    Job job,
    SampleSummary source,
    Optional<Quantity> reference,
    Supplier<ModelSchema> schema,
    List<AnalysedTap> taps) {
  public static RunOutcome of(Job job, Passes passes) {
    SampleSummary source = passes.source();
    List<SolvedTap> solved = passes.taps();
    Optional<Quantity> reference = passes.referent().map(ResolvedReference::quantity);
    if (source.score() != null && source.task().isEmpty())
      job.note("The model was not scored on the targets, which are all the same.");
    Supplier<ModelSchema> schema =
        new Lazy<>(() -> new ModelSchema(job, source, reference.orElse(null)));
    // An axis that does not fit is refused now.
    if (job.settings().inputAxis != null || job.settings().outputAxis != null)
      requireNonNull(schema.get());
    Supplier<Baseline> baseline = new Lazy<>(() -> new Baseline(job, source, solved));
    return new RunOutcome(
        job,
        source,
        reference,
        schema,
        AnalysedTap.all(solved, new AnalysedTap.Context(job, schema, baseline)));
  }

  public List<SolvedTap> solved() {
    return taps.stream().map(AnalysedTap::solved).toList();
  }
}
